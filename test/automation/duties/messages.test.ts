import { expect } from 'chai';
import { DAY, engine, firstOf, HOUR, MINUTE, waitFor } from '../../support/duties.js';
import { failure } from '../../support/failure.js';

const PAYING = [waitFor('Paid'), { step: 'Ship' }];

describe('a message', () => {
  it('reaches the oldest wait for its name and key in each template', async () => {
    const { app, s, deploy, start, publish, got } = await engine();
    await deploy(PAYING);
    await deploy(PAYING, { name: 'Other' });
    const ids = [
      await start(),
      await start('8'),
      await start('7'),
      await start('7'),
      await start('7', 'Other'),
    ];
    await publish('Late', 0, { key: '7' });
    expect(await publish('Paid', 1, { key: 7 })).to.deep.equal({ id: '1' });
    expect(await got(...ids)).to.deep.equal([undefined, undefined, 1, undefined, 1]);
    await publish('Paid', 2);
    expect(await got(...ids)).to.deep.equal([2, undefined, 1, undefined, 1]);
    const [{ receivers, ...message }] = (await app.messages.list(s, { name: 'Paid', limit: 1 })).items;
    expect(receivers.map(({ instance }) => instance)).to.have.members([ids[2], ids[4]]);
    expect(message).to.deep.equal({
      ...{ id: '1', name: 'Paid', key: '7', state: 'delivered' },
      ...{ publishedAt: '2026-01-01T00:00:00.000Z', expiresAt: '2026-01-01T01:00:00.000Z' },
    });
  });

  it('is kept in order for its time to live, once for each template, and is not repeated', async () => {
    const { deploy, start, publish, got, pass, messages } = await engine();
    await deploy(PAYING);
    await deploy(PAYING, { name: 'Other' });
    await publish('Paid', 1, { ttlMs: MINUTE });
    for (const n of [2, 3, 2, 4]) await publish('Paid', n);
    await pass(MINUTE);
    expect(await got(await start(), await start(), await start(undefined, 'Other'))).to.deep.equal([2, 3, 2]);
    expect(await messages()).to.deep.equal({ 1: 'expired', 2: 'delivered', 3: 'delivered', 4: 'waiting' });
    expect(await messages({ state: 'waiting' })).to.deep.equal({ 4: 'waiting' });
    await pass(HOUR - MINUTE);
    expect(await got(await start())).to.deep.equal([undefined]);
    await pass(DAY);
    await publish('Paid', 2);
    await publish('Late', 5, { ttlMs: 0 });
    expect(await messages({ state: 'expired' })).to.deep.equal({ 1: 'expired', 4: 'expired', 5: 'expired' });
  });

  it('without time to live counts the waits before it in the log, however late the view is', async () => {
    const { clock, deploy, start, publish, got } = await engine({ duties: false });
    await deploy(PAYING);
    const before = await start();
    for (const n of [1, 2]) await publish('Paid', n, { ttlMs: 0 });
    const after = await start();
    clock.advance(DAY);
    expect(await got(before, after)).to.deep.equal([1, undefined]);
  });

  it('arrives in order at a wait that is armed again and again', async () => {
    const { app, s, deploy, publish, get } = await engine();
    const note = { step: 'Note', compute: { seen: 'append(seen, n)' } };
    await deploy([{ loop: 'More', body: [waitFor('Tick'), note], repeatIf: 'n < 5' }]);
    for (const n of [1, 2]) await publish('Tick', n);
    const { id } = await app.instances.start(s, 'Test', { data: { seen: [] } });
    for (const n of [3, 4, 5]) await publish('Tick', n);
    expect((await get(id)).data.seen).to.deep.equal([1, 2, 3, 4, 5]);
  });

  it('with an instance goes to that one alone, whatever the key', async () => {
    const { app, s, deploy, start, publish, got } = await engine();
    await deploy([{ step: 'First' }, ...PAYING], { start: [{ message: 'Paid' }] });
    const [older, present, later] = [await start('a'), await start('b'), await start('c')];
    for (const id of [older, present]) await app.instances.completeStep(s, id, 'First');
    await publish('Paid', 1, { instance: present, key: 'a' });
    await publish('Paid', 2, { instance: later, key: 'new' });
    await app.instances.completeStep(s, later, 'First');
    expect(await got(older, present, later)).to.deep.equal([undefined, 1, 2]);
    expect((await app.instances.list(s)).items).to.have.length(3);
    await app.instances.abort(s, later);
    await publish('Paid', 2, { instance: later });
    await failure(publish('Paid', 3, { instance: later }), 'INVALID_STATE', /aborted/);
    await failure(publish('Paid', 3, { instance: crypto.randomUUID() }), 'UNKNOWN_ENTITY');
  });

  it('waits for a suspended receiver without expiring or holding others up', async () => {
    const { app, s, deploy, start, publish, got, pass, messages } = await engine();
    await deploy(PAYING);
    const ids = [await start(), await start()];
    await app.instances.suspend(s, ids[0]);
    for (const n of [1, 2]) await publish('Paid', n);
    await pass(DAY);
    expect(await messages()).to.deep.equal({ 1: 'waiting', 2: 'delivered' });
    await app.instances.resume(s, ids[0]);
    expect(await got(...ids)).to.deep.equal([1, 2]);
  });

  it('goes to the next wait if another event has decided the choice first', async () => {
    const { deploy, start, publish, got, states } = await engine({ duties: false });
    await deploy([firstOf({ yes: { message: 'Yes' }, no: { message: 'No' } })]);
    const first = await start();
    await publish('No', 1);
    await publish('Yes', 2);
    expect(await states(first)).to.include({ no: 'ACTIVATED', yes: 'SKIPPED' });
    expect(await got(first, await start())).to.deep.equal([1, 2]);
  });

  it('follows a migration that gives the wait another name', async () => {
    const { app, s, deploy, start, publish, got, messages } = await engine({ duties: false });
    await deploy(PAYING);
    const id = await start();
    await publish('Paid', 1);
    await publish('Settled', 2);
    await deploy([waitFor('Settled'), { step: 'Ship' }]);
    await app.instances.migrate(s, 'Test', { toVersion: 2 });
    expect([await got(id), await messages()]).to.deep.equal([[2], { 1: 'waiting', 2: 'delivered' }]);
  });

  it('fails a wait whose writes it does not fit, which only then is on the worklist', async () => {
    const { app, s, deploy, start, publish, messages } = await engine();
    await deploy([{ ...waitFor('Paid'), writes: ['n'] }], { data: [{ name: 'n', type: 'integer' }] });
    const id = await start();
    const failed = async () => (await app.instances.worklist(s, { state: 'FAILED' })).items;
    expect((await app.instances.worklist(s)).items).to.deep.equal([]);
    await publish('Paid', 'much');
    expect(await messages()).to.deep.equal({ much: 'delivered' });
    expect((await failed())[0]).to.include({ instance: id, name: 'Wait', kind: 'step' });
    expect((await app.instances.list(s, { failed: true })).items).to.have.length(1);
    await app.instances.rewind(s, id, 'Wait');
    expect([await failed(), (await app.instances.list(s, { failed: true })).items]).to.deep.equal([[], []]);
  });

  it('needs a role, and keeps to its limits', async () => {
    const { app, publish } = await engine();
    const as = (role) => app.localSession('bob', { roles: [role] });
    for (const verb of ['publish', 'broadcast']) {
      for (const role of ['operator', 'service']) await app.messages[verb](as(role), 'Paid');
      await failure(app.messages[verb](as('worker'), 'Paid'), 'ACCESS_DENIED');
    }
    await failure(app.messages.list(as('service')), 'ACCESS_DENIED');
    await failure(publish('Paid', 1, { ttlMs: 367 * DAY }), 'INVALID_INPUT', /ttlMs/);
    await failure(publish('Paid', 1, { key: true }), 'INVALID_INPUT', /text or a number/);
    await failure(publish('Paid', 1, { data: { n: 'x'.repeat(2 ** 20 + 1) } }), 'LIMIT_EXCEEDED');
  });
});

describe('a signal', () => {
  it('reaches every wait before it, also a suspended one, and starts the templates that it triggers', async () => {
    const { app, s, deploy, start, got, instances } = await engine({ duties: false });
    await deploy([{ step: 'Wait', wait: { signal: 'Recall' } }], { start: [{ signal: 'Recall' }] });
    const ids = [await start('a'), await start('b')];
    await app.instances.suspend(s, ids[1]);
    for (const n of [1, 2]) await app.messages.broadcast(s, 'Recall', { data: { n } });
    ids.push(await start('c'));
    expect(await got(...ids)).to.deep.equal([1, undefined, undefined]);
    await app.instances.resume(s, ids[1]);
    expect(await got(...ids)).to.deep.equal([1, 1, undefined]);
    const started = (await instances()).filter(({ businessKey }) => !businessKey);
    expect(await got(...started.map(({ id }) => id))).to.have.members([1, 2]);
  });
});

describe('a send', () => {
  it('sets off a chain that settles: a message, a start, a signal and an answer', async () => {
    const { deploy, start, get, instances } = await engine();
    const send = (step, what, n) => ({ step, send: what, inputs: { n } });
    await deploy([send('Call', { signal: 'Busy' }, '0'), send('Answer', { message: 'Done' }, 'n + 1')], {
      name: 'Helper',
      start: [{ message: 'Ask' }],
    });
    await deploy([{ step: 'Note' }], { name: 'Watcher', start: [{ signal: 'Busy' }] });
    await deploy([send('Ask', { message: 'Ask' }, '41'), waitFor('Done')]);
    expect(await get(await start('k'))).to.deep.include({ state: 'finished', data: { n: 42 } });
    expect((await instances()).map(({ name }) => name)).to.have.members(['Test', 'Helper', 'Watcher']);
  });

  it('leaves in order, also from an instance that is aborted at once', async () => {
    const { app, s, deploy, start } = await engine({ duties: false });
    const names = [...'zyxwvutsrqpo'];
    await deploy([...names.map((step) => ({ step, send: { message: step } })), { step: 'Last' }]);
    await app.instances.abort(s, await start());
    await app.settle();
    expect((await app.messages.list(s)).items.map(({ name }) => name)).to.deep.equal(names);
  });
});
