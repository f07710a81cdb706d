import { expect } from 'chai';
import { openApp } from '../../support/app.js';
import { running, serial } from '../../support/deployed.js';
import { codesOf, failure } from '../../support/failure.js';
import { loop, outline, parallel, steps } from '../../support/outlines.js';

const number = (name, more) => ({ name, type: 'float', ...more });
const input = (name) => number(name, { input: true });
const branching = (condition) => ({
  choice: 'Which?',
  branches: [
    { label: 'yes', condition, flow: steps('Yes') },
    { label: 'no', default: true, flow: steps('No') },
  ],
});

describe('expressions in a process', () => {
  const corrected = [
    ['due > date("2026-01-01")', [{ name: 'due', type: 'date', input: true }], { due: '2026-06-10' }],
    ['a + b >= total', ['a', 'b', 'total'].map(input), { a: 0.7, b: 0.1, total: 0.8 }],
    [
      'count(items) > count',
      [{ name: 'items', type: 'json', input: true }, input('count')],
      { items: [1, 2], count: 1 },
    ],
    ['${a gt 1 and not empty execution.processBusinessKey}', [input('a')], { a: 2 }],
    ['today() = date("2026-01-01") and late = null', [number('late', { shared: true })], {}],
  ];
  for (const [condition, data, start] of corrected) {
    it(`find that ${condition}`, async () => {
      const { node } = await running([branching(condition)], { data, start, businessKey: 'K' });
      expect((await node('Which?')).decision).to.equal('yes');
    });
  }

  it('fail their node past the budget, and are evaluated again on a retry', async () => {
    const flow = [branching('some i in [1..n] satisfies i * i = n + 7')];
    const { it, node } = await running(flow, { data: [input('n')], start: { n: 100_000_000 } });
    expect((await node('Which?')).error).to.match(/budget/);
    await it.setData({ n: 9 });
    await it.retryStep('Which?');
    expect((await node('Which?')).decision).to.equal('yes');
  });

  it('compute in order, and fail on a value that does not fit', async () => {
    const data = [input('net'), number('tax'), number('total', { type: 'integer' })];
    const flow = [{ step: 'Sum', compute: { tax: 'net * 0.1', total: 'net + tax' } }];
    const { it, node } = await running(flow, { data, start: { net: 5 } });
    expect((await node('Sum')).error).to.equal('"total" must be an integer, not 5.5.');
    await failure(it.completeStep('Sum'), 'INVALID_STATE');
    await it.setData({ net: 50 });
    await it.retryStep('Sum');
    expect(await it.get()).to.deep.include({ state: 'finished', data: { net: 50, tax: 5, total: 55 } });
  });

  it('cannot spin', async () => {
    const counting = { ...loop('More?', [{ step: 'Count', compute: { i: 'i + 1' } }]), repeatIf: 'i < n' };
    const { it, node, data } = await running([counting], { open: true, start: { i: 0, n: 10_500 } });
    expect((await node('More?')).error).to.match(/went round 10000 times/);
    expect((await data()).i).to.equal(10_000);
    await it.retryStep('More?');
    expect((await it.get()).state).to.equal('finished');
  });

  it('write only the outputs of a result, and keep the result while they fail', async () => {
    const step = { step: 'A', outputs: { total: 'reply.net * rate' } };
    const data = [number('rate', { shared: true }), number('total', { output: true })];
    const { it, node } = await running([step], { data });
    await it.completeStep('A', { reply: { net: 4 }, noise: 1 });
    expect((await node('A')).state).to.equal('FAILED');
    await it.setData({ rate: 2 });
    await it.retryStep('A');
    expect(await it.get()).to.deep.include({ state: 'finished', data: { rate: 2, total: 8 } });
  });

  it('write the result too with keepResult', async () => {
    const step = { step: 'A', inputs: { k: '10' }, outputs: { b: 'a + k' }, keepResult: true };
    const { it, data } = await running([step], { open: true });
    await it.completeStep('A', { a: 1 });
    expect(await data()).to.deep.equal({ a: 1, b: 11 });
  });

  it('count as reads and writes in the checks', async () => {
    const { app, s } = await openApp();
    const data = [number('a'), number('b')];
    const writing = { step: 'W', compute: { a: '1' } };
    const cases = [
      [[{ step: 'A', inputs: { x: 'a' } }], ['MISSING_DATA']],
      [[{ step: 'A', outputs: { b: 'a + x' } }], ['MISSING_DATA']],
      [[{ step: 'A', priority: '=a' }], ['MISSING_DATA']],
      [[parallel([writing], [{ step: 'A', outputs: { a: 'x' } }])], ['DATA_RACE']],
      [[writing, { step: 'A', reads: ['a'] }], []],
      [[{ step: 'A', outputs: { a: 'a' } }], []],
      [[], ['MISSING_DATA'], [number('a', { output: true })]],
      [[parallel([writing], [{ step: 'A', compute: { a: 'a' } }])], [], [number('a', { shared: true })]],
      [[{ step: 'A', reads: ['a'] }], ['MISSING_DATA'], [number('a', { shared: true })]],
    ];
    for (const [flow, codes, declared = data] of cases) {
      const { id } = await app.templates.create(s, outline(flow, { data: declared }));
      expect(codesOf(await app.templates.check(s, id)), JSON.stringify(flow)).to.deep.equal(codes);
    }
  });
});

describe('an open process', () => {
  const data = [
    number('amount', { oneOf: [1, 2] }),
    number('seen', { shared: true }),
    number('needed', { shared: true }),
  ];
  const flow = [
    { step: 'A', writes: ['needed'] },
    { step: 'B', worker: 'b' },
    { step: 'C', worker: 'c', reads: ['needed', 'gone'] },
  ];

  it('takes undeclared and shared variables anywhere, and keeps the checks of the declared', async () => {
    const { app, s, it } = await running(flow, {
      open: true,
      data,
      start: { gone: 1, seen: 1, ['__proto__']: 5 },
    });
    await failure(
      it.completeStep('A', { needed: 1, amount: 1 }),
      'INVALID_INPUT',
      /"amount" is declared, and not written here/,
    );
    await failure(it.completeStep('A', { needed: 1, seen: 'x' }), 'INVALID_INPUT', /must be a number/);
    await failure(
      it.completeStep('A', { needed: null }),
      'INVALID_INPUT',
      /cannot be cleared: "C".* requires it/,
    );
    await it.completeStep('A', { needed: 1, extra: [1] });
    const [b] = await app.workers.claim(s, 'b');
    expect(b.inputs).to.deep.equal({ gone: 1, seen: 1, ['__proto__']: 5, needed: 1, extra: [1] });
    await app.workers.complete(s, b, { gone: null, seen: null });
    expect((await app.workers.claim(s, 'c'))[0].inputs).to.deep.equal({ needed: 1, gone: null });
    expect((await it.get()).data).to.have.keys('__proto__', 'needed', 'extra');
  });

  it('has its data corrected by a changer, also while suspended', async () => {
    const { it, as } = await running(flow, { open: true, data });
    await it.suspend();
    await failure(as('bob', ['worker', 'operator']).setData({ amount: 1 }), 'ACCESS_DENIED');
    await failure(it.setData({ amount: 3 }), 'INVALID_INPUT', /must be one of \[1,2\]/);
    await failure(it.setData({ amount: null }), 'INVALID_INPUT', /needs a value/);
    await it.setData({ amount: 2, note: 'x' }, { reason: 'typo' });
    expect((await it.get()).data).to.deep.equal({ amount: 2, note: 'x' });
    await it.abort();
    await failure(it.setData({ amount: 1 }), 'INVALID_STATE', /aborted/);
    await failure(
      (await running(steps('A'))).it.setData({ note: 1 }),
      'INVALID_INPUT',
      /no data element "note"/,
    );
  });

  it('warns of what it cannot prove', async () => {
    const { it } = await running(steps('A', 'B'), { open: true, start: { known: 1 } });
    const reading = (name) => [serial('A', 'B', { step: 'X', inputs: { x: name } })];
    expect(codesOf(await it.checkChange(reading('known')))).to.deep.equal([]);
    expect(await it.checkChange(reading('other'))).to.nested.include({
      ok: true,
      'entries[0].code': 'UNPROVEN_DATA',
    });
    const { warnings } = await it.change([{ type: 'DeleteStep', node: 'B' }]);
    expect(warnings.map(({ code }) => code)).to.deep.equal(['UNPROVEN_DATA']);
  });

  it('lets a variable be declared after it was written, but not counted on once it is cleared', async () => {
    const { it } = await running([{ step: 'A', writes: ['seen'] }, ...steps('B')], { open: true, data });
    await it.completeStep('A', { seen: 1, late: 1 });
    const reading = (name) => serial('B', 2, { step: name, reads: [name] });
    await it.change([{ type: 'AddDataElement', element: number('late') }, reading('late')]);
    await it.setData({ seen: null });
    expect(codesOf(await it.checkChange([{ ...reading('seen'), to: 'late' }]))).to.deep.equal([
      'MISSING_DATA',
    ]);
  });
});

describe('the history rule on values', () => {
  const options = { data: [input('a'), number('b'), number('c')], start: { a: 1 } };
  const computing = (compute) => ({ step: 'X', compute });

  it('lets nothing new be computed before what has read it', async () => {
    const { it, data } = await running([{ step: 'A', reads: ['a'], writes: ['b'] }, ...steps('B')], options);
    await it.completeStep('A', { b: 5 });
    await failure(
      it.change([serial(1, 'A', computing({ a: '2' }))]),
      'CHANGE_REFUSED',
      /having read "a" as 1, but would have read 2/,
    );
    await it.change([serial(1, 'A', computing({ a: '1', b: '7', c: 'a + 1' }))]);
    expect(await data()).to.deep.equal({ a: 1, b: 5, c: 2 });
    expect((await it.checkChange([])).entries).to.deep.equal([]);
    await failure(it.undoChange(), 'CHANGE_REFUSED', /"X".* cannot be removed/);
  });

  it('takes a step that the engine did as history like any other', async () => {
    const { redeploy, clock, data } = await running(
      [computing({ b: 'a + today().day' }), ...steps('A')],
      options,
    );
    clock.advance(5 * 86_400_000);
    expect(await redeploy([...steps('P'), computing({ b: 'a + today().day' }), ...steps('A')])).to.match(
      /wait for "P"/,
    );
    expect(await redeploy([computing({ b: 'a + 5' }), ...steps('A')])).to.match(
      /would give \{"b":6\} instead of \{"b":2\}/,
    );
    expect(await redeploy([computing({ b: 'today().day + a' }), ...steps('A')])).to.equal('migrated');
    expect((await data()).b).to.equal(2);
  });

  it('compares the inputs and outputs that a step had', async () => {
    const flow = (inputs, outputs) => [{ step: 'A', inputs, outputs }, ...steps('B')];
    const { it, redeploy } = await running(flow({ x: 'a * 2' }, { b: 'r + x' }), options);
    await it.completeStep('A', { r: 1 });
    await it.setData({ a: 9 });
    expect(await redeploy(flow({ x: 'a * 3' }, { b: 'r + x' }))).to.match(/inputs would give/);
    expect(await redeploy(flow({ x: 'a * 2' }, { b: 'r' }))).to.match(/expressions would give/);
    expect(await redeploy(flow({ x: 'a + a' }, { b: 'x + r' }))).to.equal('migrated');
  });

  it('tells all data from listed reads, and from none', async () => {
    const { it, app, s } = await running([...steps('A'), { step: 'B', worker: 'b', reads: [] }], {
      open: true,
    });
    await it.completeStep('A', { x: 1 });
    const reading = { type: 'AddDataEdge', node: 'A', access: 'read', element: 'y', optional: true };
    await failure(it.change([reading]), 'CHANGE_REFUSED', /having read all data/);
    expect((await app.workers.claim(s, 'b'))[0].inputs).to.deep.equal({});
  });

  it('replays corrections at their place', async () => {
    const { it, redeploy } = await running([...steps('A'), branching('a > 5')], options);
    await it.setData({ a: 9 });
    await it.completeStep('A');
    await it.setData({ a: 2 });
    expect(await redeploy([...steps('A'), branching('a > 10')])).to.match(/conditions would give "no"/);
    expect(await redeploy([...steps('A'), branching('a > 8')])).to.equal('migrated');
  });

  it('remembers what an earlier pass wrote where a parallel step has read it', async () => {
    const flow = (condition) => [parallel([loop('L', steps('W'))], [...steps('A'), branching(condition)])];
    const { it, redeploy } = await running(flow('x = 2'), { open: true });
    for (const x of [1, 2, 3, 4]) {
      await it.completeStep('W', { x });
      if (x === 2) await it.completeStep('A');
      await it.decide('L', 'repeat');
    }
    expect(await redeploy(flow('x > 2'))).to.match(/conditions would give "no"/);
    expect(await redeploy(flow('x * 2 = 4'))).to.equal('migrated');
  });
});
