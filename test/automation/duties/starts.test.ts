import { expect } from 'chai';
import { DAY, engine, HOUR, MINUTE, waitFor } from '../../support/duties.js';

const ORDERS = { start: [{ message: 'Order' }] };

describe('a start by message', () => {
  it('comes only if no wait takes it, and does not reach the new instance again', async () => {
    const { deploy, publish, instances, states } = await engine();
    await deploy([waitFor('Order')], ORDERS);
    await publish('Order', 1);
    const [{ id }] = await instances();
    expect(await states(id)).to.deep.equal({ Wait: 'ACTIVATED' });
    await publish('Order', 2);
    expect((await instances()).map(({ state }) => state)).to.deep.equal(['finished']);
  });

  it('runs one instance at a time for a key, and any number without', async () => {
    const { app, s, deploy, publish, instances, got, pass, messages } = await engine({ duties: false });
    await deploy([{ step: 'Work' }], ORDERS);
    const running = async () =>
      (await instances()).filter(({ state, businessKey }) => state === 'running' && businessKey === 'k');
    for (const [n, ttlMs] of [[1], [2, MINUTE], [3], [4]]) await publish('Order', n, { key: 'k', ttlMs });
    for (const n of [5, 6]) await publish('Order', n, { key: '' });
    expect(await instances()).to.have.length(3);
    await pass(MINUTE);
    for (const [n, verb, ...rest] of [
      [1, 'completeStep', 'Work'],
      [3, 'abort'],
      [4, 'abort'],
    ]) {
      const ids = (await running()).map(({ id }) => id);
      expect(await got(...ids)).to.deep.equal([n]);
      await app.instances[verb](s, ids[0], ...rest);
    }
    expect([await running(), await messages({ state: 'expired' })]).to.deep.equal([[], { 2: 'expired' }]);
  });

  it('takes the message whose receiver was aborted', async () => {
    const { app, s, deploy, start, publish, instances, got } = await engine({ duties: false });
    await deploy([waitFor('Order')], ORDERS);
    const id = await start('k');
    await publish('Order', 1, { key: 'k', ttlMs: 0 });
    await app.instances.abort(s, id);
    expect(await got(...(await instances()).map((each) => each.id))).to.have.members([undefined, 1]);
  });

  it('is rejected with the reason if the data does not fit, and the next of its key goes on', async () => {
    const { app, s, deploy, publish, messages, instances, logger } = await engine({ duties: false });
    const start = [...ORDERS.start, { signal: 'Go' }];
    await deploy([{ step: 'Work' }], { start, data: [{ name: 'n', type: 'integer', input: true }] });
    for (const n of ['much', 2]) await publish('Order', n, { key: 'k' });
    await app.messages.broadcast(s, 'Go');
    expect(await messages()).to.deep.equal({ much: 'rejected', 2: 'delivered' });
    const [{ receivers }] = (await app.messages.list(s, { state: 'rejected' })).items;
    expect(receivers[0].rejected).to.match(/Cannot start "Test".*integer/);
    expect([(await instances()).length, logger.lines]).to.deep.equal([1, []]);
  });

  it('goes by the triggers that were released when the message came', async () => {
    const { deploy, publish, instances, messages } = await engine({ duties: false });
    await publish('Order', 1);
    await deploy([{ step: 'Work' }], ORDERS);
    await publish('Order', 2);
    await deploy([{ step: 'Work' }]);
    await publish('Order', 3);
    expect((await instances()).map(({ version }) => version)).to.deep.equal([1]);
    expect(await messages()).to.deep.equal({ 1: 'waiting', 2: 'delivered', 3: 'waiting' });
  });
});

describe('a start by timer', () => {
  it('fires once for all that it missed, and ends with its cycle', async () => {
    const { deploy, pass, instances } = await engine({ duties: false });
    await deploy([{ step: 'Work' }], { start: [{ timer: 'R5/PT1H' }] });
    const counts = [];
    for (const ms of [HOUR - 1, 1, 2.5 * HOUR, 0.5 * HOUR, HOUR, DAY]) {
      await pass(ms);
      counts.push((await instances()).length);
    }
    expect(counts).to.deep.equal([0, 1, 2, 3, 4, 4]);
  });

  it('belongs to the latest release, which keeps the schedule of a timer that it keeps', async () => {
    const { deploy, pass, instances } = await engine();
    const release = (step, ...timers) => deploy([{ step }], { start: timers.map((timer) => ({ timer })) });
    await release('A', 'R/PT1H', 'PT10M', 'PT45M');
    await pass(30 * MINUTE);
    await release('B', 'R/PT1H', 'PT10M');
    await pass(30 * MINUTE);
    await deploy([{ step: 'C' }]);
    await pass(DAY);
    expect((await instances()).map(({ version }) => version)).to.deep.equal([1, 2]);
  });
});
