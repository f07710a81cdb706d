import { expect } from 'chai';
import { ProcessError } from '../../../src/index.js';
import { running, serial } from '../../support/deployed.js';
import { failure } from '../../support/failure.js';
import { between, choice, loop, nodeNamed, parallel, statesOf, steps } from '../../support/outlines.js';

const states = async ({ it }) => statesOf(await it.get());
const open = async ({ work }) => (await work()).map(({ name }) => name).sort();

describe('an error', () => {
  const flow = [
    {
      section: 'Order',
      flow: [parallel([{ step: 'Charge', worker: 'card' }], steps('Pack', 'Label'))],
      on: [
        { error: '*', flow: steps('Look') },
        { error: 'DECLINED', outputs: { why: 'error.code + ": " + reason' }, flow: steps('Remind') },
      ],
    },
    ...steps('Close'),
  ];

  it('of a worker goes to the exact handler, which cancels the rest of its section', async () => {
    const run = await running(flow, { open: true });
    await run.it.startStep('Pack');
    const reminded = new Promise((resolve) =>
      run.app.events(run.s).subscribe(({ type }) => type === 'ErrorThrown' && resolve()),
    );
    run.app.workers.register('card', () =>
      Promise.reject(new ProcessError('DECLINED', { reason: 'expired' })),
    );
    await reminded;
    expect(await states(run)).to.deep.equal({
      ...{ Order: 'CANCELLED', Charge: 'CANCELLED', Pack: 'CANCELLED', Label: 'SKIPPED' },
      ...{ '*': 'SKIPPED', Look: 'SKIPPED', DECLINED: 'COMPLETED', Remind: 'ACTIVATED' },
    });
    expect([await run.data(), await open(run)]).to.deep.equal([{ why: 'DECLINED: expired' }, ['Remind']]);
    await run.it.throwError('Remind', 'AGAIN');
    expect(await run.node('Remind')).to.include({
      state: 'FAILED',
      error: 'No handler catches the error "AGAIN".',
    });
    await run.it.retryStep('Remind');
    await run.it.completeStep('Remind');
    expect(await open(run)).to.deep.equal(['Close']);
  });

  it('ends the lease of a step that it cancels', async () => {
    const { app, s, it } = await running(flow, { open: true });
    const [job] = await app.workers.claim(s, 'card');
    await it.throwError('Pack', 'OTHER');
    await failure(app.workers.complete(s, job), 'INVALID_STATE', /lease .* is lost/);
  });

  it('is refused with data that its handler cannot take, and waits while the outputs fail', async () => {
    const on = [{ error: 'E', label: 'H', writes: ['n'], outputs: { m: 'n * k' }, flow: [] }];
    const data = ['n', 'm', 'k'].map((name) => ({ name, type: 'integer', shared: name === 'k' }));
    const { it, node } = await running([{ step: 'A', on }, ...steps('B')], { data });
    await failure(
      it.throwError('A', 'E'),
      'INVALID_INPUT',
      /does not fit the handler "H".*"n" needs a value/,
    );
    await it.throwError('A', 'E', { n: 2 });
    expect((await node('H')).state).to.equal('FAILED');
    await it.change([serial('B', 2, { step: 'C' })]);
    await it.setData({ k: 3 });
    await it.retryStep('H');
    expect([(await it.get()).data, (await node('B')).state]).to.deep.equal([
      { k: 3, n: 2, m: 6 },
      'ACTIVATED',
    ]);
  });

  it('that is thrown and not caught aborts the instance', async () => {
    const { app, s, it, work } = await running([parallel(steps('A'), [...steps('B'), { throw: 'FRAUD' }])]);
    await it.completeStep('B');
    expect(await it.result()).to.include({ state: 'aborted', error: 'FRAUD' });
    expect([(await app.instances.list(s)).items[0].state, await work()]).to.deep.equal(['aborted', []]);
  });

  it('is not a failure, which is caught once the attempts have run out', async () => {
    const step = { step: 'Pay', worker: 'bank', attempts: 2, backoffMs: 0 };
    const run = await running([step], { on: [{ failure: true, flow: steps('By hand') }] });
    for (const expected of [['Pay'], ['By hand']]) {
      await run.app.workers.fail(run.s, (await run.app.workers.claim(run.s, 'bank'))[0], 'down');
      expect(await open(run)).to.deep.equal(expected);
    }
    await run.it.completeStep('By hand');
    expect((await run.it.get()).state).to.equal('finished');
  });
});

describe('exits', () => {
  it('meet parallel branches in written order', async () => {
    const run = await running([
      parallel([{ section: 'S', flow: steps('A') }], [{ leave: true }], steps('B')),
    ]);
    expect(await states(run)).to.deep.equal({ S: 'CANCELLED', A: 'CANCELLED', B: 'SKIPPED' });
    expect((await run.it.get()).state).to.equal('finished');
  });

  it('leave a loop without its decision, and free what waits for it', async () => {
    const body = [choice('Stop?', { no: [], yes: [{ leave: 'L' }] }), ...steps('A')];
    const run = await running([parallel([loop('L', body)], steps('B'))], { sync: [{ from: 'L', to: 'B' }] });
    await run.it.decide('Stop?', 'yes');
    expect(await open(run)).to.deep.equal(['B']);
  });

  it('wait for a step that is inserted before them', async () => {
    const flow = [
      ...steps('A'),
      choice('Q', { on: [], out: [{ leave: true }] }),
      ...steps('B'),
      { leave: true },
    ];
    for (const label of ['on', 'out']) {
      const run = await running(flow);
      await run.it.change([between(['A'], [])]);
      await run.it.completeStep('A');
      await run.it.decide('Q', label);
      if (label === 'on') await run.it.completeStep('B');
      expect(await open(run)).to.deep.equal(['X']);
      await run.it.completeStep('X');
      expect((await run.it.get()).state).to.equal('finished');
    }
  });
});

describe('an inclusive choice', () => {
  const branches = [
    { label: 'mail', condition: 'mail', flow: steps('Mail') },
    { label: 'call', condition: 'call', flow: steps('Call') },
    { label: 'none', default: true, flow: steps('Note') },
  ];

  it('takes all that hold, or else the default', async () => {
    for (const [start, expected] of [
      [{ mail: true, call: true }, ['Call', 'Mail']],
      [{ mail: false, call: false }, ['Note']],
    ])
      expect(
        await open(await running([{ choice: 'Q', many: true, branches }], { open: true, start })),
      ).to.deep.equal(expected);
  });

  it('is decided with a list, unlike any other', async () => {
    const run = await running([
      { ...choice('Q', { a: steps('A'), b: steps('B'), c: [] }), many: true },
      choice('R', { x: [], y: [] }),
    ]);
    await run.it.decide('Q', ['b', 'a']);
    expect(await run.node('Q')).to.deep.include({ decision: 'a, b', decisions: ['a', 'b'] });
    for (const step of ['A', 'B']) await run.it.completeStep(step);
    await failure(run.it.decide('R', ['x', 'y']), 'INVALID_INPUT', /exactly one/);
  });
});

describe('stages', () => {
  const wizard = (draft = [{ step: 'Draft', worker: 'w' }]) => [
    {
      stages: [
        { stage: 'Draft', flow: draft },
        {
          stage: 'Review',
          flow: [choice('OK?', { yes: [{ goto: 'Send' }], no: [{ goto: 'Draft' }], ask: [] })],
        },
        { stage: 'Ask', flow: [...steps('Asking'), { goto: 'Review' }] },
        { stage: 'Send', flow: steps('Sending') },
      ],
    },
    ...steps('After'),
  ];

  it('keep the path without its cycles, with the writes and new job keys', async () => {
    const run = await running(wizard(), { open: true });
    const draft = async (text) => {
      const [job] = await run.app.workers.claim(run.s, 'w');
      await run.app.workers.complete(run.s, job, { text });
      return job;
    };
    const first = await draft('one');
    await run.it.decide('OK?', 'no');
    expect(await states(run)).to.deep.equal({ Draft: 'ACTIVATED' });
    expect(await run.redeploy([...steps('Before'), ...wizard()])).to.match(/stage "Draft".* gone back to/);
    expect(await run.redeploy(wizard([{ step: 'Draft', worker: 'w' }, ...steps('Spell')]))).to.equal(
      'migrated',
    );
    const second = await draft('two');
    expect([second.inputs, second.key === first.key]).to.deep.equal([{ text: 'one' }, false]);
    await run.it.completeStep('Spell');
    await run.it.decide('OK?', 'yes');
    expect(await states(run))
      .to.include({ Review: 'COMPLETED', Send: 'RUNNING' })
      .and.not.have.property('Ask');
    await run.it.completeStep('Sending');
    expect(await states(run)).to.include({ Ask: 'SKIPPED', Asking: 'SKIPPED', After: 'ACTIVATED' });
  });

  it('cannot spin', async () => {
    const branches = [
      { label: 'again', condition: 'true', flow: [{ goto: 'S', name: 'Back' }] },
      { label: 'done', default: true, flow: [] },
    ];
    const { node } = await running([
      {
        stages: [
          {
            stage: 'S',
            flow: [
              { step: 'C', compute: {} },
              { choice: 'Q', branches },
            ],
          },
        ],
      },
    ]);
    expect((await node('Back')).error).to.match(/went round 10000 times/);
  });
});

describe("a migration's dry run", () => {
  it('warns of a timer that would be overdue', async () => {
    const flow = (timer) => [{ step: 'A', on: [{ timer, flow: [] }] }];
    const { app, s, id, clock } = await running(flow('P5D'));
    clock.advance(2 * 86_400_000);
    await app.templates.deploy(s, { name: 'Test', flow: flow('P1D') });
    const { migrated, warnings } = await app.instances.migrate(s, 'Test', { toVersion: 2, dryRun: true });
    expect([migrated, warnings[0].report.entries[0].code]).to.deep.equal([[id], 'TIMER_OVERDUE']);
  });
});

describe('a rewind', () => {
  const flow = [
    parallel(
      [
        { step: 'A', writes: ['a'] },
        { step: 'B', writes: ['b'] },
      ],
      [{ step: 'C', writes: ['c'] }],
    ),
    { step: 'Pay', worker: 'bank', attempts: 1 },
  ];
  const data = ['a', 'b', 'c', 'd'].map((name) => ({ name, type: 'integer' }));
  async function atPay() {
    const run = await running(flow, { data });
    await run.it.setData({ b: 0 });
    for (const step of ['A', 'B', 'C']) await run.it.completeStep(step, { [step.toLowerCase()]: 1 });
    await run.it.setData({ d: 5 });
    const [job] = await run.app.workers.claim(run.s, 'bank');
    return { ...run, job };
  }

  it('takes back what followed from a step, and nothing else', async () => {
    const run = await atPay();
    expect((await run.it.previewRewind('A')).steps.map(({ name }) => name)).to.deep.equal(['A', 'B']);
    await run.it.rewind('A', { reason: 'wrong file' });
    expect(await states(run)).to.deep.equal({ A: 'ACTIVATED', C: 'COMPLETED' });
    expect([await run.data(), await open(run)]).to.deep.equal([{ b: 0, c: 1, d: 5 }, ['A']]);
    expect((await run.app.instances.list(run.s, { where: { a: 1 } })).items).to.deep.equal([]);
    await failure(run.app.workers.complete(run.s, run.job), 'INVALID_STATE');
    await failure(run.it.rewind('Pay'), 'CHANGE_REFUSED', /has not been reached in this pass/);
    await failure(run.as('bob', ['worker', 'operator']).rewind('A'), 'ACCESS_DENIED');
  });

  it('puts a step before a failed one in one event, also while suspended', async () => {
    const { app, s, it, job, node } = await atPay();
    await app.workers.fail(s, job);
    await it.suspend();
    const insertion = [between(['B'], ['Pay'])];
    expect((await it.checkChange(insertion)).ok).to.equal(false);
    const { graph } = await it.previewChange(insertion, { rewind: 'Pay' });
    const { events } = await it.get();
    await it.change(insertion, { rewind: 'Pay' });
    expect([
      nodeNamed({ graph }, 'X').state,
      (await node('Pay')).state,
      (await it.get()).events,
    ]).to.deep.equal(['ACTIVATED', 'NOT_ACTIVATED', events + 1]);
    await it.resume();
    await it.completeStep('X');
    expect((await app.workers.claim(s, 'bank'))[0].key).not.to.equal(job.key);
  });

  it('is refused where it would revive cancelled work, or take away what was read', async () => {
    const section = {
      section: 'S',
      flow: [...steps('First'), parallel(steps('A'), steps('B'))],
      on: [{ error: 'E', flow: steps('H') }],
    };
    const { it } = await running([section]);
    await it.completeStep('First');
    await it.throwError('A', 'E');
    await failure(it.rewind('A'), 'CHANGE_REFUSED', /revive "B"/);
    await failure(it.rewind('B'), 'CHANGE_REFUSED', /cut its block short/);
    await it.rewind('First');
    const other = await running([parallel(steps('A'), steps('B'))], { open: true });
    await other.it.completeStep('A', { x: 1 });
    await other.it.startStep('B');
    await failure(other.it.rewind('A'), 'CHANGE_REFUSED', /having read "x" as 1/);
  });
});
