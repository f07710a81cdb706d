import { expect } from 'chai';
import * as g from '../../../src/index.js';
import { given } from '../../../src/testing/index.js';
import { openApp } from '../../support/app.js';
import { codesOf } from '../../support/failure.js';
import {
  branchWith,
  bytes,
  component,
  id,
  operation,
  png,
  release,
  store,
} from '../../support/repository.js';
import { branchCreated, branchUpdated, released, stored } from '../../support/repository-events.js';

/** Branch 2 has stored `mine` on `base`, and production has since released `theirs`. */
const diverged = (base, mine, theirs) => [
  ...released(1, 1, ...(base ? [component(base)] : [])),
  branchCreated(2, 1),
  stored(2, component(mine)),
  ...released(3, 2, component(theirs)),
];
const entity = (more) => ({ type: 'definition', ...component(more) });
const values = (table) => ({
  values: Object.fromEntries(Object.entries(table).map(([name, value]) => [name, { value }])),
});

describe('UpdateBranch', () => {
  const update = (force) => new g.UpdateBranch({ branch: 2, force });

  it('moves the base when both sides came to the same result', () =>
    given(...diverged({}, { group: 'a' }, { group: 'a' }))
      .when(update())
      .thenEvents(branchUpdated(2, 2, 'plain')));

  it('changes nothing on a conflict, also over different attributes', () =>
    given(...diverged({}, { group: 'a' }, { description: 'b' }))
      .when(update())
      .thenEvents());

  for (const mode of ['plain', 'force']) {
    it(`lets a copy that was stored unchanged follow production (${mode})`, () =>
      given(...diverged({ group: 'a' }, { group: 'a', values: {} }, { description: 'b' }))
        .when(update(mode === 'force'))
        .thenEvents(branchUpdated(2, 2, mode, [entity({ description: 'b' })])));
  }

  it('appends nothing for a branch that is up to date', () =>
    given(branchCreated(2)).when(update()).thenEvents());

  it('lets the branch win by force, but for the name', () =>
    given(...diverged(undefined, { name: 'Mine' }, { name: 'Theirs', group: 'b' }))
      .when(update(true))
      .thenEvents(
        branchUpdated(
          2,
          2,
          'force',
          [entity({ name: 'Theirs' })],
          [
            {
              severity: 'warning',
              code: 'VERSION_CONFLICT',
              message: `The branch's version of the component "Mine" replaces that of production, which differed in: group, name.`,
              subjects: [id(1)],
              attributes: [
                { attribute: 'group', production: 'b' },
                { attribute: 'name', branch: 'Mine', production: 'Theirs' },
              ],
            },
          ],
        ),
      ));

  it('needs the branch', () => given().when(update()).thenThrows(g.UnknownEntityException));
});

describe('MergeBranch', () => {
  const merge = (resolutions, revision) => new g.MergeBranch({ branch: 2, resolutions, revision });
  const disputed = diverged(
    {},
    { group: 'mine', description: 'mine' },
    { group: 'theirs', description: 'theirs' },
  );

  it("takes each side's changes, additions and removals", () =>
    given(
      ...diverged(
        values({ a: 1, b: 1, 'c.d': 1 }),
        { ...values({ a: 2, b: 1 }), group: 'g' },
        values({ a: 1, b: 3, 'c.d': 1, e: 4 }),
      ),
    )
      .when(merge())
      .thenEvents(branchUpdated(2, 2, 'merge', [entity({ ...values({ a: 2, b: 3, e: 4 }), group: 'g' })])));

  const takes = (...names) => ({
    parameters: names.map((text) => {
      const [name, type = 'string', direction = 'in'] = text.split(' ');
      return { name, type, direction };
    }),
  });
  const uses = (...numbers) => ({ resources: numbers.map(id) });
  const lists = {
    'parameters that each side added': [{}, takes('a'), takes('b'), takes('b', 'a')],
    'an input and an output of one name': [{}, takes('a'), takes('a string out'), takes('a string out', 'a')],
    'parameters that were added, changed and removed': [
      takes('a', 'b', 'c'),
      takes('a integer', 'c', 'x', 'y'),
      takes('a', 'b', 'c date', 'y'),
      takes('a integer', 'c date', 'y', 'x'),
    ],
    'a new order with a new parameter': [
      takes('a', 'b'),
      takes('b', 'a'),
      takes('a', 'b', 'c'),
      takes('b', 'a', 'c'),
    ],
    'the removal of all parameters with a new one': [takes('a'), {}, takes('a', 'b'), takes('b')],
    'resources that each side added': [{}, uses(7), uses(8), uses(8, 7)],
    'the removal of a resource with a new one': [uses(7), uses(), uses(7, 8), uses(8)],
  };
  for (const [what, [base, mine, theirs, merged]] of Object.entries(lists)) {
    it(`merges ${what}`, () =>
      given(...diverged(base, mine, theirs))
        .when(merge())
        .thenEvents(branchUpdated(2, 2, 'merge', [entity(merged)])));
  }

  it('does not bring back an inherited resource that one side dropped', () =>
    given(
      ...released(1, 1, component(uses(7)), operation()),
      branchCreated(2, 1),
      stored(2, operation(uses(8))),
      ...released(3, 2, operation(uses(7, 9))),
    )
      .when(merge())
      .thenEvents(branchUpdated(2, 2, 'merge', [{ type: 'definition', ...operation(uses(9, 8)) }])));

  it('cannot merge a list of resources with inheriting them', () =>
    given(...diverged(uses(7), {}, uses(7, 8)))
      .when(merge())
      .thenEvents());

  for (const [attribute, rewritten] of [
    ['parameters.in:a', [entity(takes('a integer', 'c', 'b'))]],
    [undefined, [entity(takes('a integer', 'c', 'b'))]],
    ['parameters', []],
  ]) {
    it(`settles a disputed parameter by a resolution for ${attribute ?? 'the entity'}`, async () => {
      const events = diverged(takes('a'), takes('b', 'a integer'), takes('a date', 'c'));
      await given(...events)
        .when(merge())
        .thenEvents();
      await given(...events)
        .when(merge([{ id: id(1), attribute, take: 'branch' }]))
        .thenEvents(branchUpdated(2, 2, 'merge', rewritten));
    });
  }

  it('stops while an attribute is in dispute', () =>
    given(...disputed)
      .when(merge([{ id: id(1), attribute: 'group', take: 'branch' }]))
      .thenEvents());

  it('follows resolutions, the particular before the general', () =>
    given(...disputed)
      .when(
        merge([
          { id: id(1), take: 'production' },
          { id: id(1), attribute: 'group', take: 'branch' },
        ]),
      )
      .thenEvents(branchUpdated(2, 2, 'merge', [entity({ group: 'mine', description: 'theirs' })])));

  it('refuses a resolution that matches no conflict', () =>
    given(...disputed)
      .when(merge([{ id: id(1), attribute: 'gruop', take: 'branch' }]))
      .thenThrows(g.InvalidInputException, /"gruop"/));

  it('refuses resolutions that were chosen against an earlier revision', () =>
    given(...disputed)
      .when(merge([{ id: id(1), take: 'branch' }], 1))
      .thenThrows(g.RevisionConflictException));
});

describe('comparing a branch', () => {
  it('gives base, branch and production value of each differing attribute, in English or German', async () => {
    const { app, s } = await openApp();
    await release(app, s, component({ group: 'base' }));
    const branch = await branchWith(app, s, component({ group: 'mine' }));
    await release(app, s, component({ group: 'theirs' }));
    const report = await app.revisions.updateBranch(s, branch, false);
    expect(report.entries[0].attributes).to.deep.equal([
      { attribute: 'group', base: 'base', branch: 'mine', production: 'theirs' },
    ]);
    expect(report.entries[0].message).to.contain(
      'group was "base", and is "mine" in the branch and "theirs" in production',
    );
    expect(await app.activities.simulateUpdateOfDevelopmentDefinition(s, id(1), branch)).to.deep.equal(
      report,
    );
    expect((await app.revisions.mergeBranch(s, branch, [], 'de')).entries[0].message).to.contain(
      'group war "base"',
    );
  });

  it('names the one parameter that is in dispute', async () => {
    const { app, s } = await openApp();
    const [a, b] = ['a', 'b'].map((name) => ({ name, direction: 'in', type: 'string' }));
    await release(app, s, component({ parameters: [a] }));
    const branch = await branchWith(app, s, component({ parameters: [b] }));
    await release(app, s, component({ parameters: [{ ...a, optional: true }] }));
    expect((await app.revisions.mergeBranch(s, branch)).entries[0].attributes).to.deep.equal([
      { attribute: 'parameters.in:a', base: a, production: { ...a, optional: true } },
    ]);
  });

  it("merges an icon's dimensions, and shows the difference", async () => {
    const { app, s } = await openApp();
    const icon = (...images) => ({ id: id(6), name: 'Flask', images });
    await release(app, s, icon(png(1)));
    const branch = await branchWith(app, s, icon(png(2)), component());
    await release(app, s, icon(png(3)));
    expect((await app.revisions.mergeBranch(s, branch)).ok).to.equal(true);
    expect(
      (await app.icons.getDevelopmentIconDescriptor(s, id(6), branch)).dimensions.map(({ width }) => width),
    ).to.deep.equal([1, 2, 3]);
    const [changed, added] = await app.revisions.diffBranch(s, branch);
    expect([changed.change, changed.attributes.map(({ attribute }) => attribute)]).to.deep.equal([
      'modified',
      ['images.2x2'],
    ]);
    expect(added).to.deep.equal({
      ...{ type: 'definition', id: id(1), name: 'Lab', change: 'added' },
      attributes: [
        { attribute: 'kind', branch: 'component' },
        { attribute: 'name', branch: 'Lab' },
      ],
    });
  });

  it('reports nothing of what was stored unchanged or changed back, and never reverts production by it', async () => {
    const { app, s } = await openApp();
    const all = (n) => [
      { id: id(5), name: 'Form', content: bytes(`form ${n}`) },
      { id: id(6), name: 'Flask', images: [png(1, 1, n)] },
      component({ group: `group ${n}` }),
    ];
    await release(app, s, ...all(1));
    const branch = await branchWith(app, s, ...all(7), ...all(1));
    for (const n of [2, 3]) {
      await release(app, s, ...all(n));
      for (const report of [
        await app.resources.simulateUpdateOfDevelopmentResource(s, id(5), branch),
        await app.icons.simulateUpdateOfDevelopmentIcon(s, id(6), branch),
        await app.activities.simulateUpdateOfDevelopmentDefinition(s, id(1), branch),
        await app.revisions.updateBranch(s, branch, n === 3),
      ]) {
        expect(report).to.deep.equal({ ok: true, entries: [] });
      }
    }
    await app.revisions.releaseBranch(s, branch);
    expect(await app.resources.getLatestResource(s, id(5))).to.deep.equal(bytes('form 3'));
    expect(await app.icons.getLatestIcon(s, id(6))).to.deep.equal(png(1, 1, 3));
    expect((await app.activities.getLatestDefinition(s, id(1))).group).to.equal('group 3');
  });

  it('never undoes an outdating unawares, also after a merge', async () => {
    const { app, s } = await openApp();
    await release(app, s, component());
    const branch = await branchWith(app, s, component({ group: 'mine' }));
    await release(app, s, component({ description: 'theirs' }));
    await app.activities.outdateDefinition(s, id(1));
    await app.revisions.mergeBranch(s, branch);
    expect(codesOf(await app.revisions.checkBranch(s, branch))).to.deep.equal(['OUTDATED_MEANWHILE']);
    await store(app, s, branch, await app.activities.getDevelopmentDefinition(s, id(1), branch));
    await app.revisions.releaseBranch(s, branch);
    expect((await app.activities.getLatestDefinition(s, id(1))).state).to.equal('IN_PRODUCTION');
  });
});
