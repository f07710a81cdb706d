import { expect } from 'chai';
import { changeInstance, undoChange } from '../../../src/domain/process/changes/adapting.js';
import { throwError } from '../../../src/domain/process/running/steps.js';
import { releaseProblems } from '../../../src/domain/process/versions/design.js';
import { environment, TemplateBench } from '../../support/bench.js';
import { codesOf } from '../../support/failure.js';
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

const stages = (flows) => ({
  name: 'Stages',
  stages: Object.entries(flows).map(([stage, flow]) => ({ stage, flow })),
});
const guarded = (flow, handling = []) => ({ section: 'S', flow, on: [{ error: 'E', flow: handling }] });
const maybe = (exit) => choice('Q', { on: [], out: [exit] });
const serial = (from, to, step = 'X') => ({ type: 'InsertSerial', from, to, step: { step } });

describe('the shape of a process', () => {
  const refused = [
    [[{ leave: true }, ...steps('A')], /"A".* can never run: it follows the exit leave/],
    [
      [choice('Q', { a: [{ leave: true }], b: [{ throw: 'E' }] }), ...steps('A')],
      /every way through "Q".* ends in an exit/,
    ],
    [[loop('L', [{ leave: 'L' }])], /"L".* can never decide/],
    [[{ goto: 'Nowhere' }], /no stage "Nowhere" around it/],
    [[{ section: 'S', flow: [] }, { leave: 'S' }], /no section, loop or stages "S"/],
    [[stages({ A: [{ goto: 'C' }], B: [], C: [] })], /stage "B".* cannot be reached/],
    [[stages({ A: [...steps('W'), { goto: 'A' }] })], /no way out/],
    [
      [
        stages({
          A: [parallel([...steps('W'), { leave: true }], [{ goto: 'B' }])],
          B: [...steps('V'), { goto: 'A' }],
        }),
      ],
      /no way out/,
    ],
    [
      [
        stages({
          A: [
            {
              choice: 'Q',
              branches: [
                { label: 'a', condition: 'true', flow: [{ goto: 'A' }] },
                { label: 'b', default: true, flow: [] },
              ],
            },
          ],
        }),
      ],
      /waits for nobody/,
    ],
    [[{ step: 'A', on: [{ flow: [] }] }], /needs one trigger/],
    [
      [
        {
          step: 'A',
          on: [
            { error: 'E', flow: [] },
            { error: 'E', flow: [] },
          ],
        },
      ],
      /could never fire/,
    ],
  ];
  for (const [flow, message] of refused)
    it(`is refused: ${message.source}`, () =>
      expect(() => new TemplateBench(outline(flow))).to.throw(message));

  it('lets no sync edge cross a stage, or wait for a handler of its own block', () => {
    const flow = [parallel([stages({ One: steps('A') }), guarded(steps('B'), steps('H'))], steps('C'))];
    const verdict = (...ends) =>
      codesOf(
        new TemplateBench(outline(flow)).check(
          ...ends.map(([from, to]) => ({ type: 'AddSyncEdge', from, to })),
        ),
      );
    expect([
      verdict(['A', 'C']),
      verdict(['H', 'C'], ['C', 'B']),
      verdict(['B', 'C'], ['C', 'H']),
    ]).to.deep.equal([['SCOPE'], ['CYCLE'], []]);
  });
});

describe('the data flow', () => {
  const writing = (step = 'W') => ({ step, writes: ['x'] });
  const reading = { step: 'R', reads: ['x'] };
  const sync = [{ from: 'W', to: 'R' }];
  const cases = {
    'a handler counts on nothing of its block': [
      [guarded([writing(), ...steps('A')], [reading])],
      ['MISSING_DATA'],
    ],
    'what follows counts on every way there': [[guarded([writing()]), reading], ['MISSING_DATA']],
    'both ways write': [[guarded([writing()], [writing('V')]), reading], []],
    'a handler that exits does not come there': [[guarded([writing()], [{ leave: true }]), reading], []],
    'an exit counts at its target': [
      [{ section: 'S', flow: [maybe({ leave: 'S' }), writing()] }, reading],
      ['MISSING_DATA'],
    ],
    'an exit after the write': [[{ section: 'S', flow: [writing(), maybe({ leave: 'S' })] }, reading], []],
    'a stage that can be passed by': [
      [stages({ A: [maybe({ goto: 'C' })], B: [writing()], C: [reading] })],
      ['MISSING_DATA'],
    ],
    'a stage that is only gone back to': [
      [stages({ A: [{ goto: 'C' }], B: [reading], C: [writing(), maybe({ goto: 'B' })] })],
      [],
    ],
    'a writer that may be cancelled': [[parallel([guarded([writing()])], [reading])], ['MISSING_DATA'], sync],
    'a writer that an exit may pass by': [
      [parallel([{ section: 'S', flow: [maybe({ leave: 'S' }), writing()] }], [reading])],
      ['MISSING_DATA'],
      sync,
    ],
    'a writer that is cancelled only with its reader': [
      [guarded([parallel([writing()], [reading])])],
      [],
      sync,
    ],
    'inclusive branches race': [
      [{ ...choice('Q', { a: [writing()], b: [writing('V')] }), many: true }, reading],
      ['DATA_RACE'],
    ],
    'an inclusive branch may be left out': [
      [{ ...choice('Q', { a: [writing()], b: [] }), many: true }, reading],
      ['MISSING_DATA'],
    ],
  };
  for (const [title, [flow, codes, edges]] of Object.entries(cases)) {
    it(title, () => {
      const { state } = new TemplateBench(
        outline(flow, { data: [{ name: 'x', type: 'integer' }], sync: edges }),
      );
      expect(releaseProblems(state.draft, environment).map(({ code }) => code)).to.deep.equal(codes);
    });
  }

  it("is checked behind an exit that has left a loop's redo part", () => {
    const flow = [
      stages({ A: [loop('L', steps('Body'), [{ goto: 'C' }])], B: [writing()], C: steps('Last') }),
    ];
    const instance = new TemplateBench(outline(flow, { data: [{ name: 'x', type: 'integer' }] })).start();
    instance.complete('Body').decide('L', 'repeat');
    expect(
      codesOf(instance.check({ type: 'AddDataEdge', node: 'Last', access: 'read', element: 'x' })),
    ).to.deep.equal(['MISSING_DATA']);
  });

  it('does not let an inner loop count on what only an outer pass will write', () => {
    const flow = [loop('Outer', [loop('Inner', [choice('Q', { a: [], b: steps('B') })]), writing()])];
    const instance = new TemplateBench(outline(flow, { data: [{ name: 'x', type: 'integer' }] }))
      .start()
      .decide('Q', 'a');
    expect(
      codesOf(instance.check({ type: 'AddDataEdge', node: 'B', access: 'read', element: 'x' })),
    ).to.deep.equal(['MISSING_DATA']);
  });
});

describe('changes to the new blocks', () => {
  const started = (flow) => new TemplateBench(outline(flow)).start();
  const handler = { error: 'E', flow: steps('H') };

  it('give work that is under way a section and a handler, which then are history', () => {
    const instance = started(steps('A', 'B', 'C')).start('A');
    instance.change(
      { type: 'Surround', first: 'A', last: 'B', block: { section: 'S', flow: [] } },
      { type: 'AddHandler', node: 'S', handler },
    );
    instance.act(throwError, 'A', { code: 'E' });
    expect(statesOf(instance)).to.include({ A: 'CANCELLED', B: 'SKIPPED', H: 'ACTIVATED' });
    const why = (change) =>
      instance
        .check(change)
        .entries.map(({ message }) => message)
        .join();
    expect(why({ type: 'RemoveHandler', node: 'S' })).to.match(/handler "E".* has already fired/);
    expect(why({ type: 'ChangeHandler', node: 'S', set: { error: 'F' } })).to.match(
      /"A".* has already thrown "E", but no handler would/,
    );
    expect(why({ type: 'AddHandler', node: 'A', handler: { error: '*', flow: [] } })).to.match(
      /but the handler "\*".* would have caught/,
    );
    expect(why({ type: 'ChangeHandler', node: 'S', error: 'E', set: { error: '*', label: 'Any' } })).to.equal(
      '',
    );
    expect(why({ type: 'AddHandler', node: 'A', handler: { error: '*', flow: [{ throw: 'E' }] } })).to.equal(
      '',
    );
    expect(why({ type: 'RemoveHandler', node: 'C' })).to.match(/"C".* has no handler/);
  });

  it('let nothing that they set off at once lack its data', () => {
    const data = [{ name: 'r', type: 'integer', output: true }];
    const instance = new TemplateBench(
      outline([...steps('A', 'B'), { step: 'W', writes: ['r'] }], { data }),
    ).start();
    instance.complete('A').complete('B');
    const branches = (condition, flow) => [
      { label: 'a', condition, flow },
      { label: 'b', default: true, flow: [] },
    ];
    const changes = [
      { type: 'DeleteStep', node: 'W' },
      {
        type: 'InsertBlock',
        from: 'B',
        to: 'W',
        block: { choice: 'Q', branches: branches('true', [{ leave: true }]) },
      },
      { type: 'InsertBlock', from: 'A', to: 'B', block: { choice: 'Q', branches: branches('r = 1', []) } },
      {
        type: 'InsertSerial',
        from: 'A',
        to: 'B',
        step: { step: 'C', compute: { r: 'if r = null then 1 else 2' } },
      },
    ];
    for (const change of changes) expect(codesOf(instance.check(change))).to.deep.equal(['MISSING_DATA']);
  });

  it('are not taken for those of a new version that only look alike', () => {
    const flow = (last = [], on) => [
      choice('R', { u: [...steps('U'), ...last], v: [] }),
      { step: 'Pay', on },
    ];
    const migrated = (change, next) => {
      const instance = started(flow());
      instance.change(change);
      instance.template.redraft(outline(next)).release();
      return instance.migrate();
    };
    const stopping = migrated(
      { type: 'AddBranch', node: 'R', label: 'stop', flow: [{ leave: true }] },
      flow([{ leave: true }]),
    );
    expect(stopping.decide('R', 'stop').view.state).to.equal('finished');
    const catching = { type: 'AddHandler', node: 'Pay', handler };
    expect(() => migrated(catching, flow([], [{ error: 'E', flow: [{ leave: true }] }]))).to.throw(
      /could never fire/,
    );
    expect(
      migrated(catching, [...flow(), ...steps('H')]).graph.nodes.filter(({ name }) => name === 'H'),
    ).to.have.length(2);
  });

  it('outlast the handlers of the step that they follow', () => {
    const instance = started([{ step: 'A', on: [handler] }, ...steps('B')]);
    instance.change(serial('A', 'B'));
    instance.template.redraft(outline(steps('A', 'B'))).release();
    expect(statesOf(instance.migrate().complete('A'))).to.include({ X: 'ACTIVATED' });
  });

  it("keep the place of a loop's decision when a rewind takes back the exit from it", () => {
    const instance = started([loop('L', steps('A'), [...steps('R', 'S'), { leave: 'L' }]), ...steps('Z')]);
    instance.complete('A').decide('L', 'repeat').complete('R').complete('S');
    instance.record(changeInstance(instance.case, { changes: [], rewind: 'S' }, environment));
    expect([statesOf(instance).L, instance.check().entries]).to.deep.equal(['RUNNING', []]);
  });

  it('orphan nothing', () => {
    const instance = started([
      stages({ A: [...steps('W'), maybe({ goto: 'C', key: 'skip' }), { leave: true, key: 'out' }], C: [] }),
    ]);
    expect(codesOf(instance.check({ type: 'DeleteStep', node: 'skip' }))).to.deep.equal(['UNREACHABLE']);
    expect(codesOf(instance.check({ type: 'RemoveStage', node: 'C' }))).to.deep.equal(['UNKNOWN_TARGET']);
    expect(
      codesOf(
        instance.check({ type: 'AddStage', node: 'Stages', before: 'C', stage: { stage: 'B', flow: [] } }),
      ),
    ).to.deep.equal(['UNREACHABLE']);
    expect(codesOf(instance.check(between(['out'], [])))).to.include('BORDER');
  });

  it("set a step's fields, and remove those that are null", () => {
    const instance = started([{ step: 'A', assignee: 'kim', priority: 3 }]);
    instance.change({
      type: 'ChangeStep',
      node: 'A',
      set: { name: 'B', assignee: null, priority: null, worker: '="w" + "1"' },
    });
    expect(nodeNamed(instance, 'B'))
      .to.nested.include({ state: 'ACTIVATED', 'work.worker': 'w1' })
      .and.not.have.property('assignee');
    expect(nodeNamed(instance.act(undoChange), 'A').work).to.include({ assignee: 'kim' });
  });

  it('carry an own serial insertion into a version that parts its neighbours, while their order holds', () => {
    const instance = started(steps('A', 'B'));
    instance.change(serial('A', 'B'));
    instance.template.redraft(outline([...steps('A', 'New'), { section: 'S', flow: steps('B') }])).release();
    expect(
      instance
        .migrate()
        .graph.nodes.map(({ name }) => name)
        .join(' '),
    ).to.equal('Start A New S X B  End');
    instance.template.redraft(outline(steps('B', 'A'))).release();
    expect(() => instance.migrate()).to.throw(/InsertSerial does not fit/);
  });

  it('let a version adopt a handler that has fired, and rename what has been taken', () => {
    const flow = (label, stage, on) => [
      { step: 'A', on },
      {
        stages: [
          {
            stage: 'First',
            flow: [{ choice: 'Q', branches: [{ label, key: 'b', flow: [{ goto: stage }] }] }],
          },
          { stage, key: 's', flow: steps('B') },
        ],
      },
    ];
    const instance = started(flow('yes', 'Last'));
    instance.change({ type: 'AddHandler', node: 'A', handler });
    instance.act(throwError, 'A', { code: 'E' }).complete('H').decide('Q', 'yes');
    instance.template.redraft(outline(flow('sure', 'Final', [handler]))).release();
    expect(instance.migrate().view.changes).to.deep.equal([]);
    expect([nodeNamed(instance, 'Q').decision, statesOf(instance).B, instance.check().ok]).to.deep.equal([
      'sure',
      'ACTIVATED',
      true,
    ]);
  });
});
