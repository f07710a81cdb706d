import { expect } from 'chai';
import { undoChange } from '../../../src/domain/process/changes/adapting.js';
import { resetStep, retryStep } from '../../../src/domain/process/running/interrupting.js';
import { TemplateBench } from '../../support/bench.js';
import { codesOf, failure } from '../../support/failure.js';
import {
  between,
  choice,
  loop,
  nodeNamed,
  outline,
  parallel,
  statesOf,
  steps,
} from '../../support/outlines.js';

const data = [{ name: 'n', type: 'integer' }];
const W = (step = 'W') => ({ step, writes: ['n'] });
const R = (step = 'R', optional = false) => ({ step, reads: [{ name: 'n', optional }] });
const template = (flow, ...sync) =>
  new TemplateBench(outline(flow, { data, sync: sync.map(([from, to]) => ({ from, to })) }));
const automatic = (condition, more = [{ label: 'low', default: true, flow: steps('L') }]) => ({
  choice: 'C',
  branches: [{ label: 'high', condition, flow: steps('H') }, ...more],
});
const afterwards = (from, to, step) => ({ type: 'InsertSerial', from, to, step });

describe('the data-flow check', () => {
  const maybe = (...flow) => choice('C', { a: flow, b: [] });
  const cases = {
    'a write earlier in sequence': [[], [W(), R()]],
    'a write in one branch of an earlier parallel block': [[], [parallel([W()], []), R()]],
    'a write in every branch of an earlier choice': [[], [choice('C', { a: [W()], b: [W('V')] }), R()]],
    "a write in an earlier loop's body": [[], [loop('L', [W()], [R('Q')]), R()]],
    'a write over a sync edge': [[], [parallel([W()], [R()])], 'WR'],
    'an optional read over a sync edge from a writer that may be skipped': [
      [],
      [parallel([maybe(W(), ...steps('A'))], [R('R', true)])],
      'AR',
    ],
    'a read before the write': [['MISSING_DATA'], [R(), W()]],
    'an optional write': [['MISSING_DATA'], [{ step: 'W', writes: [{ name: 'n', optional: true }] }, R()]],
    'a write in only one branch of a choice': [['MISSING_DATA'], [maybe(W()), R()]],
    'a write in a redo part': [['MISSING_DATA'], [loop('L', [], [W()]), R()]],
    'a writer that may be skipped': [['MISSING_DATA'], [parallel([maybe(W())], [R()])], 'WR'],
    'a condition without its variable': [['MISSING_DATA'], [automatic('n > 1')]],
    'parallel writes': [['DATA_RACE'], [parallel([W()], [W('V')])]],
    'a read beside a write': [['DATA_RACE'], [W('V'), parallel([W()], [R()])]],
    'order through a node that may be skipped': [
      ['DATA_RACE'],
      [parallel([W()], [maybe(...steps('A'))], [W('V')])],
      'WA',
      'AV',
    ],
  };
  for (const [what, [codes, flow, ...sync]] of Object.entries(cases)) {
    it(`${codes.length > 0 ? 'reports' : 'accepts'} ${what}`, () =>
      expect(codesOf(template(flow, ...sync).check())).to.deep.equal(codes));
  }

  it('only warns of a draft, and refuses its release', async () => {
    const draft = template([R()]);
    expect(draft.check(between([], [])).ok).to.equal(true);
    await failure(
      () => draft.release(),
      'CHANGE_REFUSED',
      /"R" \(node 3\) reads "n", which may have no value/,
    );
  });

  it("counts an instance's values and decisions", () => {
    const instance = template([maybe(W()), ...steps('Z')]).start();
    const reader = afterwards('Z', 2, R());
    expect(codesOf(instance.check(reader))).to.deep.equal(['MISSING_DATA']);
    expect(instance.decide('C', 'a').check(reader).ok).to.equal(true);
  });

  it('counts a decision inside a loop for this pass, but a race in a later pass too', () => {
    const instance = template([loop('L', [maybe(W()), ...steps('Z')])])
      .start()
      .decide('C', 'a');
    expect(instance.check(afterwards('C', 'Z', R())).ok).to.equal(true);
    instance.complete('W', { n: 1 });
    expect(codesOf(instance.check(between([3], ['Z'], R())))).to.deep.equal(['DATA_RACE']);
  });

  it('handles 10,000 steps that all read and write', () => {
    const chain = (from) =>
      Array.from({ length: 5000 }, (_, n) => ({ step: `S${from + n}`, reads: ['n'], writes: ['n'] }));
    const large = template([W(), parallel(chain(0), chain(5000))], ['S4999', 'S5000']).start();
    expect(large.check(between(['S10'], ['S11'], R())).ok).to.equal(true);
    expect(codesOf(large.check(between(['S10'], ['S12'], R())))).to.deep.equal(['DATA_RACE']);
  });
});

describe('values', () => {
  it('are checked on start and on completion', async () => {
    const source = new TemplateBench(
      outline([W()], { data: [...data, { name: 'day', type: 'date', input: true }] }),
    );
    await failure(() => source.start({}), 'INVALID_INPUT', /"day" needs a value/);
    await failure(() => source.start({ day: '2026-01-01', n: 1 }), 'INVALID_INPUT', /"n" is unknown here/);
    const instance = source.start({ day: '2026-01-01' });
    await failure(
      () => instance.complete('W', { n: 1.5 }),
      'INVALID_INPUT',
      /"n" must be an integer, not 1.5/,
    );
    await failure(() => instance.complete('W', { n: null }), 'INVALID_INPUT', /needs a value/);
    expect(instance.complete('W', { n: 0 }).view.data).to.deep.equal({ day: '2026-01-01', n: 0 });
  });

  it('come back when the removal of their element is undone', () => {
    const instance = new TemplateBench(outline(steps('A'), { data: [{ ...data[0], input: true }] })).start({
      n: 1,
    });
    instance.change({ type: 'RemoveDataElement', name: 'n' });
    expect([instance.view.data, instance.act(undoChange).view.data]).to.deep.equal([{}, { n: 1 }]);
  });

  it('that a step has read or written stay its own', () => {
    const instance = template([W(), ...steps('A', 'B')])
      .start()
      .complete('W', { n: 1 })
      .start('A');
    const read = { type: 'AddDataEdge', node: 'A', access: 'read', element: 'n' };
    expect(instance.check(read).entries[0].message).to.match(/would have read \["n"\]/);
    expect(
      codesOf(instance.check({ type: 'RemoveDataEdge', node: 'W', access: 'write', element: 'n' })),
    ).to.deep.equal(['HISTORY']);
    expect(instance.act(resetStep, 'A').check(read).ok).to.equal(true);
  });
});

describe('conditions', () => {
  it('pick the first branch that holds, or the default', () => {
    const after = (n) =>
      statesOf(
        template([W(), automatic('= n > 5')])
          .start()
          .complete('W', { n }).view,
      );
    expect([after(6), after(5)]).to.deep.equal([
      { W: 'COMPLETED', C: 'COMPLETED', H: 'ACTIVATED', L: 'SKIPPED' },
      { W: 'COMPLETED', C: 'COMPLETED', H: 'SKIPPED', L: 'ACTIVATED' },
    ]);
  });

  it('repeat a loop while they hold', () => {
    const instance = template([{ ...loop('L', [W()]), repeatIf: 'n < 2' }]).start();
    expect([0, 1, 2].map((n) => instance.complete('W', { n }).view.state)).to.deep.equal([
      'running',
      'running',
      'finished',
    ]);
  });

  it('leave a failed decision that a person can take over, or mend', () => {
    const failed = () =>
      template([W(), automatic('n.size')])
        .start()
        .complete('W', { n: 1 });
    expect(nodeNamed(failed().act(retryStep, 'C').view, 'C'))
      .to.include({ state: 'FAILED' })
      .and.to.have.property('error')
      .that.matches(/gave null/);
    expect(statesOf(failed().decide('C', 'low').view)).to.include({ L: 'ACTIVATED' });
    const mended = failed();
    mended.change({ type: 'ChangeCondition', node: 'C', label: 'high', condition: 'n = 1' });
    expect(statesOf(mended.view)).to.include({ H: 'ACTIVATED' });
  });

  it('must still give the decisions that were made', () => {
    const instance = template([W(), automatic('n > 5')])
      .start()
      .complete('W', { n: 7 });
    const check = (condition) =>
      instance.check({ type: 'ChangeCondition', node: 'C', label: 'high', condition });
    expect(check('n > 6').ok).to.equal(true);
    expect(check('n > 7').entries[0].message).to.match(
      /decided as "high", but its conditions would give "low"/,
    );
  });

  it("are replayed from the data that a loop's latest pass began with", () => {
    const instance = template([W('V'), loop('Again', [automatic('n > 5'), W()])])
      .start()
      .complete('V', { n: 1 });
    instance.complete('L').complete('W', { n: 9 }).decide('Again', 'repeat');
    instance.change(between(['H'], ['W']));
    expect(statesOf(instance.view)).to.include({ H: 'ACTIVATED', L: 'SKIPPED' });
  });

  it('keep their writer, also when they are next to decide', () => {
    const instance = template([...steps('A'), W(), automatic('n > 5')])
      .start()
      .complete('A');
    expect(codesOf(instance.check({ type: 'DeleteStep', node: 'W' }))).to.deep.equal(['MISSING_DATA']);
  });

  it("that are new decide on today's data, and stand in later replays", () => {
    const instance = template([W('V'), parallel(steps('A', 'B'), [W()])])
      .start()
      .complete('V', { n: 1 })
      .complete('A');
    const insertion = { type: 'InsertBlock', from: 'A', to: 'B', block: automatic('n > 5') };
    expect(codesOf(instance.check(insertion))).to.deep.equal(['DATA_RACE']);
    instance.complete('W', { n: 9 }).change(insertion);
    instance.change(between(['H'], ['B']));
    expect(statesOf(instance.view)).to.include({ H: 'ACTIVATED', L: 'SKIPPED' });
  });

  it('that are new may lie in the past, if their values then lead past every step', () => {
    const after = (n) =>
      template([...steps('A'), W(), ...steps('B', 'Z')])
        .start()
        .complete('A')
        .complete('W', { n })
        .complete('B');
    const block = automatic('n > 5', [{ label: 'low', default: true, flow: [] }]);
    const insertion = (from, to) => ({ type: 'InsertBlock', from, to, block });
    expect([after(9).check(insertion('W', 'B')).ok, after(1).check(insertion('A', 'W')).ok]).to.deep.equal([
      false,
      false,
    ]);
    const instance = after(1);
    instance.change(insertion('W', 'B'));
    expect(instance.check(between(['B'], ['Z'])).ok).to.equal(true);
  });

  it('end a pass when a change leaves nothing more in it', () => {
    const instance = template([{ ...loop('L', [W(), ...steps('A')]), repeatIf: 'n = 1' }])
      .start()
      .complete('W', { n: 1 });
    instance.change({ type: 'DeleteStep', node: 'A' });
    expect(statesOf(instance.view)).to.deep.equal({ W: 'ACTIVATED' });
  });

  const refused = {
    'a loop that could spin': [
      [
        W(),
        {
          ...loop('Again', [automatic('n > 1', [{ label: 'low', default: true, flow: [] }])]),
          repeatIf: 'true',
        },
      ],
      /could go round without waiting/,
    ],
    'a branch without a condition': [
      [W(), automatic('n > 1', [{ label: 'low', flow: [] }])],
      /"low" needs one/,
    ],
    'an undeclared variable': [[automatic('m > 1')], /condition on "m", which is not declared/],
  };
  for (const [what, [flow, message]] of Object.entries(refused)) {
    it(`refuse ${what}`, () => failure(() => template(flow), 'INVALID_INPUT', message));
  }
});
