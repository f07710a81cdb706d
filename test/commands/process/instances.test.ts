import * as g from '../../../src/index.js';
import { given } from '../../../src/testing/index.js';
import {
  becomes,
  completed,
  designed,
  instance,
  offered,
  on,
  progress,
  running,
  started,
  template,
} from '../../support/instance-events.js';
import { between, choice, loop, outline, parallel, steps } from '../../support/outlines.js';

const worker = (agent, ...groups) => ({ agent, groups, roles: ['worker'] });

describe('StartInstance', () => {
  const start = (more) => new g.StartInstance({ template, ...more });

  it('fires the gateways up to the first steps', () =>
    given(...designed([parallel(steps('A'), steps('B'))]))
      .when(start({ businessKey: 'case 7' }))
      .thenEvents({
        type: 'InstanceStarted',
        data: {
          ...{ template, version: 1, name: 'Test', businessKey: 'case 7', inputs: {} },
          transitions: [
            becomes(1, 'Start', 'COMPLETED'),
            becomes(3, '', 'COMPLETED'),
            offered(4, 'A'),
            offered(5, 'B'),
          ],
        },
      }));

  it('refuses a draft', () =>
    given(new g.CreateTemplate({ outline: outline([]) }))
      .when(start())
      .thenThrows(g.InvalidStateException, /is a draft/));

  it('does not know another version', () =>
    given(...designed([]))
      .when(start({ version: 2 }))
      .thenThrows(g.UnknownEntityException));
});

describe('StartStep', () => {
  it('notes who took the step', () =>
    given(...started(steps('A')))
      .when(on(g.StartStep, 3))
      .thenEvents(progress('StepStarted', 3, running(3, 'A'))));

  it('refuses a step that waits', () =>
    given(...started(steps('A', 'B')))
      .when(on(g.StartStep, 4))
      .thenThrows(g.InvalidStateException, /is NOT_ACTIVATED/));

  it('does not know another node or instance', async () => {
    await given(...started(steps('A')))
      .when(on(g.StartStep, 9))
      .thenThrows(g.UnknownEntityException, /no node 9/);
    await given()
      .when(on(g.StartStep, 3))
      .thenThrows(g.UnknownEntityException, /no instance/);
  });

  it("is for the step's group", async () => {
    const history = started([{ step: 'A', group: 'lab' }]);
    await given(...history)
      .when(on(g.StartStep, 3), worker('bob', 'ward'))
      .thenThrows(g.AccessDeniedException, /"lab"/);
    await given(...history)
      .when(on(g.StartStep, 3), worker('bob', 'lab'))
      .thenEvents(progress('StepStarted', 3, running(3, 'A', { agent: 'bob' })));
  });
});

describe('CompleteStep', () => {
  it('starts a step that is only activated', () =>
    given(...started(steps('A', 'B')))
      .when(on(g.CompleteStep, 'A'))
      .thenEvents(progress('StepCompleted', 3, running(3, 'A'), completed(3, 'A'), offered(4, 'B'))));

  it('fires the join with the last branch, and finishes', () =>
    given(...started([parallel(steps('A'), steps('B'))]), on(g.CompleteStep, 4), on(g.StartStep, 5))
      .when(on(g.CompleteStep, 5))
      .thenEvents(
        progress(
          'StepCompleted',
          5,
          completed(5, 'B'),
          becomes(6, '', 'COMPLETED'),
          becomes(2, 'End', 'COMPLETED'),
        ),
      ));

  it('leaves a running step to its agent', () =>
    given(...started(steps('A')), on(g.StartStep, 3))
      .when(on(g.CompleteStep, 3), worker('bob'))
      .thenThrows(g.AccessDeniedException, /"tester" is working on it/));

  it('refuses a decision', () =>
    given(...started([choice('C', { a: [] })]))
      .when(on(g.CompleteStep, 3))
      .thenThrows(g.InvalidStateException, /is a decision/));
});

describe('Decide', () => {
  it('skips the other branches at once, which frees the targets of their sync edges', () =>
    given(
      ...started([parallel([choice('C', { yes: steps('A'), no: steps('B') })], steps('D'))], {
        sync: [{ from: 'A', to: 'D' }],
      }),
    )
      .when(on(g.Decide, 'C', { label: 'no' }))
      .thenEvents(
        progress(
          'DecisionMade',
          4,
          becomes(4, 'C', 'COMPLETED', { label: 'no' }),
          becomes(5, 'A', 'SKIPPED'),
          offered(8, 'D'),
          offered(6, 'B'),
        ),
      ));

  it('begins a new pass of a loop', () =>
    given(...started([loop('L', steps('A'))]), on(g.CompleteStep, 'A'))
      .when(on(g.Decide, 'L', { label: 'repeat' }))
      .thenEvents(
        progress(
          'DecisionMade',
          5,
          becomes(5, 'L', 'RUNNING', { label: 'repeat' }),
          becomes(3, '', 'COMPLETED', { round: [4, 5] }),
          becomes(4, 'A', 'NOT_ACTIVATED'),
          becomes(5, 'L', 'NOT_ACTIVATED'),
          offered(4, 'A'),
        ),
      ));

  it('skips the redo part on exit', () =>
    given(...started([loop('L', [], steps('R'))]))
      .when(on(g.Decide, 'L', { label: 'exit' }))
      .thenEvents(
        progress(
          'DecisionMade',
          4,
          becomes(4, 'L', 'COMPLETED', { label: 'exit' }),
          becomes(5, 'R', 'SKIPPED'),
          becomes(2, 'End', 'COMPLETED'),
        ),
      ));

  it('names the labels that there are', () =>
    given(...started([choice('C', { yes: [], no: [] })]))
      .when(on(g.Decide, 3, { label: 'maybe' }))
      .thenThrows(g.InvalidInputException, /\["yes","no"\]/));
});

describe('ChangeInstance', () => {
  const change = (...changes) => new g.ChangeInstance({ instance, changes, reason: 'why' });
  const [x, split, join] = [1_000_000_001, 1_000_000_002, 1_000_000_003];
  const control = (from, to) => ({ from, to, type: 'control' });

  it('records the difference and the new node states', () => {
    const [a, block] = [
      { kept: 0, count: 1 },
      { type: 'step', id: x, name: 'X' },
    ];
    return given(...started(steps('A')))
      .when(change(between([], [3])))
      .thenEvents({
        type: 'InstanceChanged',
        data: {
          edits: [{ type: 'InsertBetweenNodeSets', preds: [1], succs: [3], block, split, join }],
          reason: 'why',
          steps: [x],
          nextId: join + 1,
          patch: {
            name: 'Test',
            data: [],
            flow: [{ type: 'parallel', id: split, end: join, branches: [[a], [block]] }],
            sync: [{ from: x, to: 3 }],
          },
          transitions: [becomes(3, 'A', 'NOT_ACTIVATED'), becomes(split, '', 'COMPLETED'), offered(x, 'X')],
          open: [],
          added: {
            nodes: [split, x, join],
            edges: [
              control(1, split),
              control(split, 3),
              control(3, join),
              control(split, x),
              control(x, join),
              control(join, 2),
              { from: x, to: 3, type: 'sync' },
            ],
          },
          removed: { nodes: [], edges: [control(1, 3), control(3, 2)] },
        },
      });
  });

  it('refuses what contradicts the history', () =>
    given(...started(steps('A', 'B')), on(g.StartStep, 3))
      .when(change(between([], [3])))
      .thenThrows(g.ChangeRefusedException, /"A" \(node 3\) is already running/));
});
