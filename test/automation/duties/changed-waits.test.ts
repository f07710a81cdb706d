import { expect } from 'chai';
import { engine, firstOf, HOUR } from '../../support/duties.js';

const ADD = [{ type: 'AddBranch', node: 'First', label: 'other', message: 'Other', flow: [] }];

describe('a choice by events that is changed while it waits', () => {
  for (const kind of ['message', 'signal'])
    it(`keeps the ${kind} that has come for a branch, through a change, its undo and a migration`, async () => {
      const { app, s, deploy, start, pass, got, states } = await engine();
      const [paid, late] = [{ [kind]: 'Paid' }, { timer: 'PT1H' }];
      await deploy([firstOf({ paid, late })]);
      const id = await start();
      await app.instances.suspend(s, id);
      await app.messages[kind === 'signal' ? 'broadcast' : 'publish'](s, 'Paid', { data: { n: 1 } });
      await pass(2 * HOUR);
      await app.instances.change(s, id, ADD);
      await app.instances.undoChange(s, id);
      await deploy([firstOf({ late, recalled: { signal: 'Recall' }, settled: paid })]);
      expect((await app.instances.migrate(s, 'Test', { toVersion: 2 })).migrated).to.have.length(1);
      await app.instances.resume(s, id);
      expect(await got(id)).to.deep.equal([1]);
      expect(await states(id)).to.include({ settled: 'ACTIVATED', late: 'SKIPPED' });
    });

  it('keeps its signal if the change rewinds another branch, but not if it rewinds the choice', async () => {
    const { app, s, deploy, start, states } = await engine();
    const choice = firstOf({ recalled: { signal: 'Recall' }, late: { timer: 'P9D' } });
    await deploy([{ parallel: [[{ step: 'A' }], [{ step: 'B' }, choice]] }]);
    for (const [rewind, First] of [
      ['A', 'COMPLETED'],
      ['First', 'ACTIVATED'],
    ]) {
      const id = await start();
      for (const step of ['A', 'B']) await app.instances.completeStep(s, id, step);
      await app.instances.suspend(s, id);
      await app.messages.broadcast(s, 'Recall');
      await app.instances.change(s, id, ADD, { rewind });
      await app.instances.resume(s, id);
      expect(await states(id)).to.include({ First });
    }
  });

  it('keeps its turn, unless the key is another', async () => {
    const { app, s, deploy, start, publish, got } = await engine();
    await deploy([firstOf({ paid: { message: 'Paid' }, late: { timer: 'P9D' } })]);
    const [moved, oldest, youngest] = [await start('6'), await start('7'), await start('7')];
    await app.instances.change(s, oldest, ADD);
    await app.instances.change(s, moved, [
      { type: 'ChangeCondition', node: 'First', label: 'paid', message: 'Paid', correlate: '7' },
    ]);
    for (const n of [1, 2, 3]) await publish('Paid', n, { key: '7' });
    expect(await got(oldest, youngest, moved)).to.deep.equal([1, 2, 3]);
  });
});
