import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { CarryOut } from '../../../src/commands/duties.js';
import { DutyBoard } from '../../../src/queries/duty-board.js';
import { headOf, withStore } from '../../support/app.js';
import { serial } from '../../support/deployed.js';
import { DAY, engine, firstOf, HOUR, waitFor } from '../../support/duties.js';

const countsIn = (data) =>
  withStore(data, async (store) => {
    const counts = {};
    for (const { type } of (await store.events.readAll(0, 10_000)).events)
      counts[type] = (counts[type] ?? 0) + 1;
    return counts;
  });

/** Reads the duties that are due now, and gives what a node does that carries them out whenever it gets to it. */
async function laggard({ app, s, clock }) {
  const { due } = await app.container.get(DutyBoard).page(clock.now(), 100, () => true);
  const { commands } = app.duties.surroundings;
  expect(due).to.have.length(1);
  return () => commands.send(s, new CarryOut({ duty: due[0].duty }));
}

describe('a timer', () => {
  it('is never early, waits for a resume, and follows a rescheduling', async () => {
    const { app, s, deploy, start, pass, instances } = await engine();
    await deploy([{ step: 'Wait', wait: { timer: 'PT1H' } }]);
    const [, suspended, moved] = [await start('plain'), await start('suspended'), await start('moved')];
    const finished = async () =>
      (await instances()).flatMap(({ state, businessKey }) => (state === 'finished' ? businessKey : []));
    await app.instances.suspend(s, suspended);
    await app.instances.reschedule(s, moved, 'Wait', '2026-01-02T01:00:00Z');
    await pass(HOUR - 1);
    expect(await finished()).to.deep.equal([]);
    await pass(1);
    expect(await finished()).to.deep.equal(['plain']);
    await pass(DAY);
    expect(await finished()).to.have.members(['plain', 'moved']);
    await app.instances.resume(s, suspended);
    expect(await finished()).to.have.length(3);
  });

  it('and a message that both came during a suspension count in their order', async () => {
    const { app, s, deploy, start, publish, pass, states } = await engine();
    await deploy([firstOf({ late: { timer: 'P1D' }, paid: { message: 'Paid' } })]);
    const ids = [await start('early'), await start('late')];
    for (const id of ids) await app.instances.suspend(s, id);
    await publish('Paid', 1, { key: 'early' });
    await pass(2 * DAY);
    await publish('Paid', 2, { key: 'late' });
    for (const id of ids) await app.instances.resume(s, id);
    expect([(await states(ids[0])).paid, (await states(ids[1])).late]).to.deep.equal([
      'ACTIVATED',
      'ACTIVATED',
    ]);
  });

  it('stays armed when its step is adopted by a new version', async () => {
    const { app, s, deploy, start, pass, get } = await engine();
    const sleep = { step: 'Sleep', wait: { timer: 'PT1H' } };
    await deploy([{ step: 'A' }]);
    const id = await start();
    await app.instances.change(s, id, [serial('A', 2, sleep)]);
    await app.instances.completeStep(s, id, 'A');
    await deploy([{ step: 'A' }, sleep]);
    await app.instances.migrate(s, 'Test', { toVersion: 2 });
    await pass(HOUR);
    expect(await get(id)).to.deep.include({ state: 'finished', version: 2, changes: [] });
  });
});

describe('a duty in a race', () => {
  const RIVALS = {
    completion: ({ app, s }, id) => app.instances.completeStep(s, id, 'Work'),
    abort: ({ app, s }, id) => app.instances.abort(s, id),
    migration: ({ app, s }) => app.instances.migrate(s, 'Test', { toVersion: 2 }),
  };
  const guarded = (trigger) => [
    { step: 'Work', on: [{ ...trigger, flow: [{ step: 'React' }] }] },
    { step: 'Last' },
  ];

  for (const [rival, act] of Object.entries(RIVALS))
    it(`with a ${rival} has one winner, and loses no message`, async () => {
      for (const trigger of [{ timer: 'PT1M' }, { message: 'Stop' }]) {
        const e = await engine({ duties: false });
        await e.deploy(guarded(trigger));
        await e.deploy([{ step: 'Work' }, { step: 'Last' }]);
        const start = async (businessKey) =>
          (await e.app.instances.start(e.s, 'Test', { version: 1, businessKey })).id;
        for (const order of ['rival first', 'duty first', 'at once']) {
          const id = await start(order);
          await e.publish('Stop', order, { key: order });
          e.clock.advance(60_000);
          const duty = await laggard(e);
          const other = () => act(e, id).catch(({ code }) => expect(code).to.equal('INVALID_STATE'));
          if (order === 'at once') await Promise.all([other(), duty()]);
          else for (const move of order === 'duty first' ? [duty, other] : [other, duty]) await move();
          await duty();
          const { React, Work } = await e.states(id);
          const hasFired = React === 'ACTIVATED';
          if (order !== 'at once') expect(hasFired, order).to.equal(order === 'duty first');
          expect(Work === 'CANCELLED', order).to.equal(hasFired);
          if (!trigger.message) continue;
          const next = await start(order);
          expect(await e.got(id, next)).to.deep.equal(hasFired ? [order, undefined] : [undefined, order]);
        }
      }
    });

  it('does not start a version that is no longer the latest by its timer', async () => {
    const e = await engine({ duties: false });
    await e.deploy([{ step: 'A' }], { start: [{ timer: 'PT1H' }] });
    e.clock.advance(HOUR);
    const duty = await laggard(e);
    await e.deploy([{ step: 'B' }], { start: [{ timer: 'PT1H' }] });
    await duty();
    expect((await e.instances()).map(({ version }) => version)).to.deep.equal([2]);
  });
});

describe('each duty', () => {
  it('has its effect once with two nodes, a rebuild and lost views', async () => {
    const one = await engine();
    const { data, clock } = one;
    const two = await engine({ data, clock });
    const flow = [
      { step: 'Sleep', wait: { timer: 'PT1H' } },
      { step: 'Tell', send: { message: 'Woke' } },
    ];
    await one.deploy([...flow, waitFor('Paid'), { step: 'End', wait: { signal: 'Close' } }]);
    await one.deploy([{ step: 'Note' }], { name: 'Other', start: [{ message: 'Woke' }, { timer: 'PT1H' }] });
    const keys = Array.from({ length: 20 }, (_, n) => String(n));
    await Promise.all(keys.map((key) => one.start(key)));
    clock.advance(HOUR);
    await Promise.all([
      one.app.projections.rebuild(),
      ...[one, two].flatMap((node) => keys.map((key) => node.publish('Paid', key, { key }))),
    ]);
    await Promise.all([one.app.settle(), two.app.settle()]);
    await two.app.messages.broadcast(two.s, 'Close');
    await Promise.all([one.app.settle(), two.app.settle()]);
    expect(await countsIn(data)).to.include({ InstanceStarted: 41, WaitEnded: 60, MessagePublished: 40 });
    expect((await one.app.maintenance.verify()).ok).to.equal(true);

    const head = await headOf(data);
    for (const { app } of [one, two]) await app.close();
    rmSync(join(data, 'views'), { recursive: true });
    await (await engine({ data, clock })).pass(DAY);
    expect([await headOf(data), one.logger.lines, two.logger.lines]).to.deep.equal([head, [], []]);
  });
});
