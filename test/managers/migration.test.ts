import { expect } from 'chai';
import { headOf, openApp } from '../support/app.js';
import { codesOf, failure } from '../support/failure.js';
import {
  between,
  choice,
  nodeNamed,
  outline,
  parallel,
  releasedTemplate,
  statesOf,
  steps,
} from '../support/outlines.js';

async function withTemplate(flow, more) {
  const { app, s, data } = await openApp();
  const { id: template } = await releasedTemplate(app, s, outline(flow, more));
  return {
    ...{ app, s, data, template },
    async start(...done) {
      const { id } = await app.instances.start(s, template);
      for (const step of done) await app.instances.completeStep(s, id, step);
      return id;
    },
    async release(...next) {
      await app.templates.draftVersion(s, template, outline(...next));
      return app.templates.release(s, template);
    },
    migrate: (options) => app.instances.migrate(s, template, { toVersion: 2, ...options }),
    states: async (id) => statesOf(await app.instances.get(s, id)),
  };
}

describe('a new version from an outline', () => {
  it('keeps IDs by key, by unique name and by content, and never overwrites a draft unasked', async () => {
    const { app, s, template } = await withTemplate([
      { step: 'A', key: 'k' },
      parallel(steps('B'), steps('C')),
      ...steps('D', 'D'),
    ]);
    const next = outline([
      ...steps('New'),
      parallel(steps('C'), steps('B')),
      { step: 'Renamed', key: 'k' },
      ...steps('D'),
    ]);
    const { graph } = await app.templates.draftVersion(s, template, next);
    expect(graph.nodes.map(({ id }) => (id < 10 ? id : 'new'))).to.deep.equal([
      1,
      'new',
      4,
      6,
      5,
      7,
      3,
      'new',
      2,
    ]);
    await failure(app.templates.draftVersion(s, template, next), 'INVALID_STATE', /already has a draft/);
    expect((await app.templates.draftVersion(s, template, next, { replaceDraft: true })).version).to.equal(2);
  });
});

describe('migration', () => {
  it('gives each instance its verdict, the same in a dry run, and can be run again', async () => {
    const { data, start, release, migrate, states } = await withTemplate(steps('A', 'B', 'C'));
    const [early, late] = [await start('A'), await start('A', 'B'), await start('A', 'B', 'C')];
    await release(steps('A', 'X', 'B', 'C'));
    const head = await headOf(data);
    const dry = await migrate({ dryRun: true });
    expect(await headOf(data)).to.equal(head);
    const progress = [];
    expect(await migrate({ onProgress: (each) => progress.push(each) })).to.deep.equal(dry);
    expect([dry.migrated, dry.kept.map(({ instance }) => instance), progress]).to.deep.equal([
      [early],
      [late],
      [{ migrated: 1, kept: 1 }],
    ]);
    expect(dry.kept[0].report.entries[0].message).to.match(
      /"B" .* already completed, but would have had to wait for "X"/,
    );
    expect(await states(early)).to.deep.equal({ A: 'COMPLETED', X: 'ACTIVATED' });
    expect(await migrate()).to.deep.equal({ migrated: [], kept: dry.kept });
    await failure(migrate({ toVersion: 3 }), 'UNKNOWN_ENTITY');
  });

  it('runs in slices', async () => {
    const { start, release, migrate } = await withTemplate(steps('A'));
    const ids = [await start(), await start(), await start()];
    await release(steps('A', 'B'));
    const first = await migrate({ limit: 2 });
    expect([first.migrated, await migrate({ limit: 2, after: first.next })]).to.deep.equal([
      ids.slice(0, 2),
      { migrated: [ids[2]], kept: [] },
    ]);
  });

  it('fires a join once when one branch was already waiting at it', async () => {
    const { app, s, start, release, migrate } = await withTemplate([
      parallel(steps('A'), steps('B')),
      ...steps('C'),
    ]);
    const id = await start('A');
    await release([parallel(steps('A'), steps('B', 'X')), ...steps('C')]);
    await migrate();
    for (const step of ['B', 'X', 'C']) await app.instances.completeStep(s, id, step);
    const transitions = (await app.instances.getEvents(s, id)).flatMap(({ data }) => data.transitions);
    expect(transitions.filter(({ name, state }) => name === 'C' && state === 'ACTIVATED')).to.have.length(1);
    expect(transitions.filter(({ node }) => node === 6)).to.have.length(1);
  });

  it('keeps running steps and work items in nested parallel blocks', async () => {
    const nested = (more) => [parallel([parallel(steps('A'), [{ step: 'B', ...more }])], steps('C'))];
    const { app, s, start, release, migrate } = await withTemplate(nested());
    const id = await start();
    await app.instances.startStep(app.localSession('bob'), id, 'A');
    await app.instances.failStep(s, id, 'C', 'broken');
    const [a, b, c] = (await app.instances.worklist(s)).items.sort((x, y) => x.node - y.node);
    await release([...nested({ group: 'lab' }), ...steps('X')]);
    await migrate();
    expect((await app.instances.worklist(s)).items).to.have.deep.members([a, { ...b, group: 'lab' }, c]);
    expect([a.agent, a.state, c.error]).to.deep.equal(['bob', 'RUNNING', 'broken']);
  });

  it('leaves the history readable after a version has removed a node', async () => {
    const { app, s, start, release, migrate } = await withTemplate([
      choice('Q', { a: steps('Gone'), b: steps('B') }),
    ]);
    const id = await start();
    await app.instances.decide(s, id, 'Q', 'b');
    await release([choice('Q', { a: [], b: steps('B') })]);
    await migrate();
    const [then, now] = [await app.instances.get(s, id, { at: 2 }), await app.instances.get(s, id)];
    expect([then.version, nodeNamed(then, 'Gone').state, now.version, nodeNamed(now, 'Gone')]).to.deep.equal([
      1,
      'SKIPPED',
      2,
      undefined,
    ]);
  });

  it('refuses sync edges of the instance and of the version that close a cycle only together', async () => {
    const flow = [parallel(steps('A', 'B'), steps('C', 'D'))];
    const { app, s, start, release, migrate } = await withTemplate(flow);
    const id = await start();
    await app.instances.change(s, id, [{ type: 'AddSyncEdge', from: 'B', to: 'C' }]);
    await release(flow, { sync: [{ from: 'D', to: 'A' }] });
    expect(codesOf((await migrate()).kept[0].report)).to.deep.equal(['CYCLE']);
  });

  it("applies the instance's own changes again, under the same IDs", async () => {
    const { app, s, start, release, migrate, states } = await withTemplate(steps('A', 'B'));
    const id = await start('A');
    const { nodes } = await app.instances.change(s, id, [between(['A'], ['B'])], { reason: 'why' });
    await release(steps('A', 'B', 'C'));
    await migrate();
    await app.instances.completeStep(s, id, nodes[0]);
    expect(await states(id)).to.deep.equal({ A: 'COMPLETED', X: 'COMPLETED', B: 'ACTIVATED' });
    expect((await app.instances.get(s, id)).changes).to.deep.equal([
      { types: ['InsertBetweenNodeSets'], reason: 'why' },
    ]);
  });

  it('makes an own step the matching one of the new version, even while it runs', async () => {
    const { app, s, start, release, migrate } = await withTemplate(steps('A', 'B', 'C'));
    const id = await start('A');
    const { nodes } = await app.instances.change(s, id, [
      between(['A'], ['B']),
      { type: 'DeleteStep', node: 'C' },
    ]);
    await app.instances.startStep(s, id, 'X');
    const version = await release(steps('A', 'X', 'B'));
    await migrate();
    const instance = await app.instances.get(s, id);
    expect([instance.graph.edges, instance.changes]).to.deep.equal([version.graph.edges, []]);
    expect((await app.instances.worklist(s)).items.map(({ node, state }) => [node, state])).to.deep.equal([
      [nodeNamed(version, 'X').id, 'RUNNING'],
    ]);
    await app.instances.completeStep(s, id, nodes[0]);
  });

  it('keeps an own branch whose only step the new version has elsewhere', async () => {
    const flow = [choice('Q', { a: [] })];
    const { app, s, start, release, migrate } = await withTemplate(flow);
    const id = await start();
    await app.instances.change(s, id, [
      { type: 'AddBranch', node: 'Q', label: 'escalate', flow: steps('X') },
    ]);
    await release([...flow, ...steps('X')]);
    await migrate();
    expect((await app.instances.worklist(s)).items[0].labels).to.deep.equal(['a', 'escalate']);
  });

  it('checks the data that the new version needs against what the instance has', async () => {
    const { start, release, migrate } = await withTemplate(steps('A'));
    await start();
    await release([{ step: 'A', reads: ['n'] }], { data: [{ name: 'n', type: 'integer', input: true }] });
    expect(codesOf((await migrate()).kept[0].report)).to.deep.equal(['MISSING_DATA']);
  });
});

describe('a change and a completion that race on one instance', () => {
  it('have one winner, whichever node is first', async () => {
    const { app, s, data, start, states } = await withTemplate(steps('A', 'B'));
    const other = (await openApp({ data })).app;
    for (const order of [(both) => both, (both) => both.reverse()]) {
      const id = await start();
      const racers = [
        () => app.instances.change(s, id, [between([], ['A'])]),
        () => other.instances.completeStep(s, id, 'A'),
      ];
      const codes = (await Promise.allSettled(order(racers).map((race) => race()))).flatMap(
        ({ reason }) => reason?.code ?? [],
      );
      expect(codes).to.have.length(1);
      expect(await states(id)).to.deep.equal(
        codes[0] === 'INVALID_STATE' ? { X: 'ACTIVATED' } : { A: 'COMPLETED', B: 'ACTIVATED' },
      );
    }
  });
});
