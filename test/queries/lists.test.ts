import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { choice, outline, parallel, releasedTemplate, startedInstance, steps } from '../support/outlines.js';

async function everyPage(list, options) {
  const items = [];
  for (let page = { next: undefined }, first = true; first || page.next; first = false) {
    page = await list({ ...options, limit: 2, after: page.next });
    items.push(...page.items);
  }
  return items;
}

describe('lists', () => {
  it('give templates by name with their newest version', async () => {
    const { app, s } = await openApp();
    for (const name of 'CAB') await releasedTemplate(app, s, outline([], { name }));
    await app.templates.draftVersion(
      s,
      (await app.templates.list(s, { name: 'A' })).items[0].id,
      outline([], { name: 'D' }),
    );
    const items = await everyPage((options) => app.templates.list(s, options));
    expect(items.map(({ name, version, state }) => `${name} ${version} ${state}`)).to.deep.equal([
      'B 1 released',
      'C 1 released',
      'D 2 draft',
    ]);
    await failure(app.templates.list(s, { after: 'nonsense' }), 'INVALID_INPUT', /"after"/);
  });

  it('give instances by template, version, state and business key', async () => {
    const { app, s } = await openApp();
    const { id: template } = await releasedTemplate(app, s, outline(steps('A')));
    const ids = [];
    for (const businessKey of '01234') ids.push((await app.instances.start(s, template, { businessKey })).id);
    await startedInstance(app, s, outline([]), { businessKey: '5' });
    await app.instances.abort(s, ids[1]);
    const keys = async (filter) =>
      (await everyPage((options) => app.instances.list(s, options), filter))
        .map(({ businessKey }) => businessKey)
        .join('');
    const filters = [
      {},
      { newestFirst: true },
      { template, state: 'running' },
      { state: 'finished' },
      { businessKey: '3' },
      { template, version: 2 },
    ];
    expect(await Promise.all(filters.map(keys))).to.deep.equal(['012345', '543210', '0234', '5', '3', '']);
  });

  it('give the work of a group, of an agent, and all that is for me', async () => {
    const { app, s } = await openApp();
    const flow = [
      parallel(
        ...[
          ['A', 'lab'],
          ['B', 'lab'],
          ['C', 'ward'],
          ['D', 'lab'],
        ].map(([step, group]) => [{ step, group }]),
        [choice('E', { yes: [] })],
      ),
    ];
    const id = await startedInstance(app, s, outline(flow));
    const bob = app.localSession('bob', { roles: ['reader', 'worker'], groups: ['lab'] });
    await app.instances.startStep(bob, id, 'B');
    await app.instances.startStep(s, id, 'D');
    const names = async (filter) =>
      (await everyPage((options) => app.instances.worklist(bob, options), filter))
        .map(({ name }) => name)
        .join('');
    expect(
      await Promise.all([{}, { group: 'lab' }, { agent: 'ada' }, { mine: true }].map(names)),
    ).to.deep.equal(['ABCDE', 'ABD', 'D', 'ABE']);
    expect((await app.instances.worklist(s)).items.at(-1)).to.deep.include({
      kind: 'decision',
      labels: ['yes'],
      process: 'Test',
    });
    await app.instances.suspend(s, id);
    expect(await names()).to.equal('');
  });
});
