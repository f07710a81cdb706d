import { once } from 'node:events';
import { expect } from 'chai';
import { filter, firstValueFrom, take, toArray } from 'rxjs';
import { openApp } from '../support/app.js';
import { running } from '../support/deployed.js';
import { openServer } from '../support/http.js';
import { outline } from '../support/outlines.js';

const flow = [{ step: 'Pay', worker: 'pay', writes: ['paid'] }];
const data = [{ name: 'paid', type: 'boolean' }];

/** Registers a worker, and gives it once its handler runs. */
function busyWorker(app, handler) {
  return new Promise((resolve) => {
    const worker = app.workers.register('pay', (job) => (resolve(worker), handler(job)));
  });
}

describe('a worker that stops while its handler runs', () => {
  const aborted = ({ signal }) => once(signal, 'abort');
  const handlers = {
    throws: (job) => aborted(job).then(() => job.signal.throwIfAborted()),
    'returns without its result': (job) => aborted(job).then(() => undefined),
  };

  for (const [ending, handler] of Object.entries(handlers)) {
    it(`hands the step back, three times at no cost, if the handler ${ending}`, async () => {
      const { app, s } = await running(flow, { data });
      for (let stops = 0; stops < 3; stops++) await (await busyWorker(app, handler)).stop();
      expect((await app.workers.claim(s, 'pay'))[0].attempt).to.equal(1);
    });
  }

  it('delivers a result that comes in time', async () => {
    const { app, data: values } = await running(flow, { data });
    await (await busyWorker(app, (job) => aborted(job).then(() => ({ paid: true })))).stop();
    expect(await values()).to.deep.equal({ paid: true });
  });

  it('hands back the step of a handler that never ends, when an emergency cuts the wait short', async () => {
    const { app, s, folder, clock } = await running(flow, { data });
    const stopped = (await busyWorker(app, () => new Promise(() => {}))).stop();
    await Promise.all([stopped, app.close({ emergency: true })]);
    const next = await openApp({ data: folder, clock });
    expect((await next.app.workers.claim(s, 'pay'))[0].attempt).to.equal(1);
  });
});

describe('the reason for a failure', () => {
  const circular = { status: 500n };
  circular.self = circular;
  const unreadable = Proxy.revocable({}, {});
  unreadable.revoke();
  const thrown = [
    [{ code: 402, message: 'declined', request: { token: 'secret' } }, 'declined (code: 402)'],
    [{ error: { fields: ['iban'] } }, '{"error":{"fields":["iban"]}}'],
    [Object.assign(Object.create(null), { code: 7 }), '{"code":7}'],
    [circular, '{"status":"500","self":"…"}'],
    [new Map([['a', new Error('b')]]), '[["a","b"]]'],
    [
      new Error('fetch failed', { cause: new AggregateError([new Error('v4'), 'v6']) }),
      'fetch failed: v4; v6',
    ],
    [new TypeError(), 'TypeError'],
    [Object.assign(new Error(), { message: { code: 1 } }), '{"code":1}'],
    [Symbol('odd'), 'Symbol(odd)'],
    [402, '402'],
    [undefined, 'The handler gave no reason.'],
    ['a\0b\ud800', 'a\uFFFDb\uFFFD'],
    ['x'.repeat(1e6), `${'x'.repeat(1960)}… (998040 more characters)`],
    [unreadable.proxy, 'A value was thrown that cannot be read.'],
  ];

  it('can be read, whatever a handler throws', async () => {
    const { app, s } = await running(flow, { data });
    const handler = ({ attempt }) => {
      throw thrown[attempt - 1][0];
    };
    app.workers.register('pay', handler, { attempts: thrown.length, backoffMs: 0 });
    const failures = app.events(s).pipe(
      filter(({ type }) => type === 'StepFailed'),
      take(thrown.length),
      toArray(),
    );
    expect((await firstValueFrom(failures)).map(({ data }) => data.transitions[0].error)).to.deep.equal(
      thrown.map(([, reason]) => reason),
    );
  });

  it('can be read, whatever is reported over HTTP', async () => {
    const { app, s, client } = await openServer();
    await app.templates.deploy(s, outline(flow, { data }));
    for (const [error, reason] of [
      [{ code: 402, message: 'declined' }, 'declined (code: 402)'],
      ['a\0b', 'a\uFFFDb'],
      ['x'.repeat(20_000), 'x'.repeat(20_000)],
      ['x'.repeat(2e6), `${'x'.repeat(19_960)}… (1980040 more characters)`],
    ]) {
      await app.instances.start(s, 'Test');
      const [{ instance, node, lease }] = await client.dispatch('ClaimSteps', { component: 'pay' });
      await client.dispatch('FailStep', { instance, node, lease, error, final: true });
      expect((await app.instances.worklist(s, { instance })).items[0]).to.include({
        state: 'FAILED',
        error: reason,
      });
    }
  });
});
