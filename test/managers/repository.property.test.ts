import { isDeepStrictEqual as equal } from 'node:util';
import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { forAllAsync, tally } from '../support/dice.js';
import { bytes, id, png } from '../support/repository.js';

/** The rules at their most naive: every revision and branch is a copy of the whole repository. */
class Model {
  revisions = [{}];
  branches = new Map();
  outdated = new Set();

  get latest() {
    return this.revisions.at(-1);
  }

  create(branch) {
    this.branches.set(branch, {
      base: this.revisions.length - 1,
      all: structuredClone(this.latest),
      touched: new Set(),
      missed: new Set(),
    });
  }

  store(branch, key, change) {
    const { all, touched, missed } = this.branches.get(branch);
    all[key] = { revision: all[key]?.revision ?? 0, content: { ...all[key]?.content, ...change } };
    touched.add(key);
    missed.delete(`${key} ${this.latest[key]?.revision}`);
  }

  revert(branch, key) {
    const { all, touched, base } = this.branches.get(branch);
    if (!all[key]) return 'UNKNOWN_ENTITY';
    touched.delete(key);
    all[key] = structuredClone(this.revisions[base][key]);
  }

  outdate(key) {
    if (!this.latest[key]) return 'UNKNOWN_ENTITY';
    const version = `${key} ${this.latest[key].revision}`;
    if (!this.outdated.has(version)) for (const { missed } of this.branches.values()) missed.add(version);
    this.outdated.add(version);
  }

  update(number, mode) {
    const branch = this.branches.get(number);
    const all = structuredClone(this.latest);
    for (const key of branch.touched) {
      const [base = {}, mine, theirs = {}] = [this.revisions[branch.base], branch.all, this.latest].map(
        (side) => side[key]?.content,
      );
      const content = { ...(equal(base, mine) ? theirs : mine) };
      if (mode === 'plain' && !equal(base, theirs) && !equal(content, theirs)) return 'conflict';
      for (const name of mode === 'merge' ? Object.keys(theirs) : []) {
        if (mine[name] === base[name]) content[name] = theirs[name];
        else if (theirs[name] !== base[name] && theirs[name] !== mine[name]) return 'conflict';
      }
      all[key] = { revision: all[key]?.revision ?? 0, content };
    }
    Object.assign(branch, { all, base: this.revisions.length - 1 });
  }

  release(number) {
    const { all, touched, missed, base } = this.branches.get(number);
    if (base !== this.revisions.length - 1) return 'REVISION_CONFLICT';
    const isEmpty = (key) => key < 4 && Object.keys(all[key].content).length === 1;
    if ([...touched].some((key) => isEmpty(key) || missed.has(`${key} ${this.latest[key]?.revision}`)))
      return 'INHERITANCE_CONFLICT';
    for (const key of touched) all[key].revision = this.revisions.length;
    this.revisions.push(all);
    this.branches.delete(number);
  }

  view(all, touched = new Set()) {
    return KEYS.filter((key) => all[key]).map((key) => {
      const { revision, content } = all[key];
      const isCurrent = revision === this.latest[key]?.revision && !this.outdated.has(`${key} ${revision}`);
      return {
        id: id(key),
        revision,
        content,
        state: touched.has(key) ? 'IN_DEVELOPMENT' : isCurrent ? 'IN_PRODUCTION' : 'OUTDATED',
      };
    });
  }
}

// Keys 0 and 1 are resources, 2 and 3 icons, 4 and 5 definitions.
const KEYS = [0, 1, 2, 3, 4, 5];
const FAMILIES = [
  ['resources', 'Resource', 'ResourceDescriptor'],
  ['icons', 'Icon', 'IconDescriptor'],
  ['activities', 'Definition', 'Definition'],
];

async function viewOf(app, s, methodOf, argument) {
  const lists = await Promise.all(
    FAMILIES.map(([manager, , noun]) => app[manager][methodOf(noun)](s, argument)),
  );
  return lists.flat().map(({ id: key, revision, state, description, size, dimensions = [], group }) => {
    const content = {
      description,
      size,
      group,
      ...Object.fromEntries(dimensions.map(({ width }) => [width, true])),
    };
    return { id: key, revision, state, content: JSON.parse(JSON.stringify(content)) };
  });
}

async function expectAgreement(app, s, model) {
  const latest = model.view(model.latest);
  expect(await viewOf(app, s, (noun) => `getLatest${noun}s`, false)).to.deep.equal(latest);
  expect(await viewOf(app, s, (noun) => `getLatest${noun}s`, true)).to.deep.equal(
    latest.filter(({ state }) => state !== 'OUTDATED'),
  );
  for (const [revision, all] of model.revisions.entries()) {
    expect(await viewOf(app, s, (noun) => `get${noun}sRevision`, revision)).to.deep.equal(model.view(all));
  }
  const open = (await app.revisions.getAllBranches(s)).map(({ branch, baseRevision }) => [
    branch,
    baseRevision,
  ]);
  expect(open).to.deep.equal([...model.branches].map(([branch, { base }]) => [branch, base]));
  for (const [branch, { all, touched }] of model.branches) {
    expect(await viewOf(app, s, (noun) => `getDevelopment${noun}s`, branch)).to.deep.equal(
      model.view(all, touched),
    );
  }
}

async function storeBoth(dice, app, s, model, branch, key) {
  const content = model.branches.get(branch).all[key]?.content;
  const description = dice.chance(0.5) && content ? content.description : dice.pick(['a', 'b', 'c']);
  const descriptor = { id: id(key), name: `Entity ${key}`, description };
  const n = dice.below(4);
  if (key < 2)
    await app.resources.storeDevelopmentResourceDescriptor(
      s,
      descriptor,
      n ? bytes('x'.repeat(n)) : null,
      branch,
    );
  else if (key < 4) await app.icons.storeDevelopmentIconDescriptor(s, descriptor, branch);
  else
    await app.activities.storeDevelopmentDefinition(
      s,
      { ...descriptor, kind: 'component', group: `g${n}` },
      branch,
    );
  if (key >= 2 && key < 4 && n) await app.icons.addDevelopmentIcon(s, id(key), png(n), branch);
  const part = key >= 4 ? { group: `g${n}` } : n && (key < 2 ? { size: n } : { [n]: true });
  model.store(branch, key, { description, ...part });
}

describe('the repository under random commands on several branches', () => {
  it('agrees with a naive model in every view, live and after a rebuild', async () => {
    const met = tally();
    await forAllAsync(6, async (dice) => {
      const { app, s } = await openApp();
      const model = new Model();
      const both = async (kind, promise, expected) => {
        expect(
          await promise.then(
            (report) => (report?.ok === false ? 'conflict' : undefined),
            (error) => error.code,
          ),
        ).to.equal(expected);
        met[`${kind} ${expected ?? 'done'}`]++;
      };
      for (let step = 0; step < 160; step++) {
        if (model.branches.size < 3) model.create((await app.revisions.createBranch(s)).branch);
        const [branch, key] = [dice.pick([...model.branches.keys()]), dice.pick(KEYS)];
        const [manager, noun] = FAMILIES[key >> 1];
        const store = () => storeBoth(dice, app, s, model, branch, key);
        const release = () => both('release', app.revisions.releaseBranch(s, branch), model.release(branch));
        await dice.pick([
          ...[store, store, store, store, store, release, release, release],
          () => both('update', app.revisions.updateBranch(s, branch, false), model.update(branch, 'plain')),
          () => both('force', app.revisions.updateBranch(s, branch, true), model.update(branch, 'force')),
          () => both('merge', app.revisions.mergeBranch(s, branch), model.update(branch, 'merge')),
          () =>
            both(
              'revert',
              app[manager][`revertDevelopment${noun}`](s, id(key), branch),
              model.revert(branch, key),
            ),
          () => both('outdate', app[manager][`outdate${noun}`](s, id(key)), model.outdate(key)),
          () => dice.chance(0.3) && model.branches.delete(branch) && app.revisions.removeBranch(s, branch),
        ])();
        if (step % 8 === 0) await expectAgreement(app, s, model);
      }
      await app.projections.rebuild();
      await expectAgreement(app, s, model);
    });
    for (const kind of [
      'release done',
      'release REVISION_CONFLICT',
      'release INHERITANCE_CONFLICT',
      'update conflict',
      'merge conflict',
      'merge done',
    ]) {
      expect(met[kind], kind).to.be.above(0);
    }
  });
});
