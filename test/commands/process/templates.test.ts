import * as g from '../../../src/index.js';
import { given, idOf } from '../../../src/testing/index.js';
import { between, choice, loop, outline, parallel, steps } from '../../support/outlines.js';
import { activity, component, id, operation } from '../../support/repository.js';
import { outdated, released } from '../../support/repository-events.js';

const template = idOf(1);
const create = (flow, more) => new g.CreateTemplate({ outline: outline(flow, more) });
const step = (node, name, more) => ({ type: 'step', id: node, name, ...more });
const processOf = (flow, sync = []) => ({ name: 'Test', data: [], flow, sync });
const drafted = (flow, nextId, sync) => ({
  type: 'TemplateDrafted',
  data: { template, version: 1, process: processOf(flow, sync), nextId },
});
const catalogue = released(1, 1, component({ group: 'lab' }), operation(), activity());
const release = new g.ReleaseTemplate({ template });

describe('CreateTemplate', () => {
  it('numbers the blocks of the outline', () =>
    given()
      .when(
        create([parallel(steps('A'), [choice('C', { yes: [] })]), loop('L', steps('B'))], {
          sync: [{ from: 'C', to: 'A' }],
        }),
      )
      .thenEvents(
        drafted(
          [
            {
              type: 'parallel',
              id: 3,
              end: 7,
              branches: [
                [step(4, 'A')],
                [{ type: 'choice', id: 5, end: 6, name: 'C', branches: [{ label: 'yes', flow: [] }] }],
              ],
            },
            { type: 'loop', id: 8, end: 10, name: 'L', body: [step(9, 'B')], redo: [] },
          ],
          11,
          [{ from: 6, to: 4 }],
        ),
      ));

  it('pins a released activity', () => {
    const binding = { id: id(3), revision: 1, name: 'Count', component: 'Lab', operation: 'Blood' };
    return given(...catalogue, ...released(2, 2))
      .when(create([{ step: 'A', activity: id(3) }]))
      .thenEvents(
        drafted(
          [step(3, 'A', { group: 'lab', activity: { ...binding, resources: [], config: {}, values: {} } })],
          4,
        ),
      );
  });

  it('needs the activity to be released', () =>
    given()
      .when(create([{ step: 'A', activity: id(3) }]))
      .thenThrows(g.UnknownEntityException, /"A" needs a released activity/));

  const two = [parallel(steps('A', 'B'), steps('C', 'D'))];
  const sync = (...pairs) => ({ sync: pairs.map(([from, to]) => ({ from, to })) });
  const refused = {
    'an unknown field': [
      [parallel([{ step: 'A', raeds: [] }])],
      {},
      /outline.flow\[0\].parallel\[0\]\[0\].raeds is an unknown field/,
    ],
    'a block of no kind': [[{ name: 'A' }], {}, /outline.flow\[0\] must be a block/],
    'a block of two kinds': [[{ step: 'A', loop: 'L' }], {}, /flow\[0\].loop is an unknown field/],
    'a blank name': [steps(' '), {}, /flow\[0\].step must not be blank/],
    'a key used twice': [
      [
        { step: 'A', key: 'k' },
        { step: 'B', key: 'k' },
      ],
      {},
      /Two blocks have the key "k"/,
    ],
    'a label used twice': [
      [
        {
          choice: 'C',
          branches: [
            { label: 'a', flow: [] },
            { label: 'a', flow: [] },
          ],
        },
      ],
      {},
      /two branches labelled "a"/,
    ],
    'a sync edge to an unknown node': [two, sync('AZ'), /sync\[0\]: No node has the key or name "Z"/],
    'a sync edge to a name that repeats': [
      [parallel(steps('A'), steps('B', 'B'))],
      sync('AB'),
      /2 nodes are called "B"/,
    ],
    'a sync edge within one branch': [two, sync('AB'), /does not join two branches/],
    'a sync edge between the branches of a choice': [
      [choice('C', { a: steps('A'), b: steps('B') })],
      sync('AB'),
      /does not join/,
    ],
    'a sync edge into a loop': [
      [parallel(steps('A'), [loop('L', steps('B'))])],
      sync('AB'),
      /crosses a loop's border/,
    ],
    'a cycle of sync edges': [
      two,
      sync('BC', 'DA'),
      /cycle.*"B" \(node 5\), "C" \(node 6\), "D" \(node 7\), "A" \(node 4\)/,
    ],
  };
  for (const [what, [flow, more, message]] of Object.entries(refused)) {
    it(`refuses ${what}`, () =>
      given().when(create(flow, more)).thenThrows(g.InvalidInputException, message));
  }

  it('refuses an outline past the limits, however deep', async () => {
    const nested = (depth) => Array.from({ length: depth }).reduce((flow) => [parallel(flow)], []);
    await given()
      .when(create(nested(201)))
      .thenThrows(g.LimitExceededException, /200 levels of nesting/);
    const choices = Array.from({ length: 5000 }).reduce((flow) => [choice('C', { a: flow })], []);
    await given()
      .when(create(choices))
      .thenThrows(g.LimitExceededException, /200 levels of nesting/);
    await given()
      .when(create(nested(50_000)))
      .thenThrows(g.LimitExceededException);
    await given()
      .when(create(Array(25_001).fill({ step: 'A' })))
      .thenThrows(g.LimitExceededException);
  });
});

describe('ChangeTemplate', () => {
  const change = (...changes) => new g.ChangeTemplate({ template, changes, reason: 'why' });
  const control = (from, to) => ({ from, to, type: 'control' });

  it('opens a draft from the latest release, and lists what was added and removed', () =>
    given(create(steps('A')), release)
      .when(change(between([3], [])))
      .thenEvents({
        type: 'TemplateChanged',
        data: {
          template,
          version: 2,
          reason: 'why',
          edits: [
            { type: 'InsertBetweenNodeSets', preds: [3], succs: [2], block: step(4, 'X'), split: 5, join: 6 },
          ],
          patch: processOf(
            [{ type: 'parallel', id: 5, end: 6, branches: [[{ kept: 0, count: 1 }], [step(4, 'X')]] }],
            [{ from: 3, to: 4 }],
          ),
          steps: [4],
          nextId: 7,
          added: {
            nodes: [5, 4, 6],
            edges: [
              control(1, 5),
              control(5, 3),
              control(3, 6),
              control(5, 4),
              control(4, 6),
              control(6, 2),
              { from: 3, to: 4, type: 'sync' },
            ],
          },
          removed: { nodes: [], edges: [control(1, 3), control(3, 2)] },
        },
      }));

  it('applies a list whole or not at all', () =>
    given(create(steps('A')))
      .when(change(between([3], []), between([99], [])))
      .thenThrows(g.ChangeRefusedException, /no node 99/));

  it('needs the template', () => given().when(change()).thenThrows(g.UnknownEntityException));
});

describe('ReleaseTemplate', () => {
  it('releases the draft', () =>
    given(create(steps('A')))
      .when(release)
      .thenEvents({ type: 'TemplateReleased', data: { template, version: 1 } }));

  it('appends nothing without a draft', () =>
    given(create(steps('A')), release)
      .when(release)
      .thenEvents());

  it("refuses a step whose activity's ancestor is outdated", () =>
    given(...catalogue, create([{ step: 'A', activity: id(3) }]), outdated(id(1), 1))
      .when(release)
      .thenThrows(g.ChangeRefusedException, /uses the component "Lab", which is outdated/));
});

describe('DiscardDraft', () => {
  const discard = new g.DiscardDraft({ template });

  it('drops the draft', () =>
    given(create(steps('A')))
      .when(discard)
      .thenEvents({ type: 'DraftDiscarded', data: { template, version: 1 } }));

  it('appends nothing without a draft', () =>
    given(create(steps('A')), release)
      .when(discard)
      .thenEvents());

  it('leaves nothing of a template that was never released', () =>
    given(create(steps('A')), discard)
      .when(release)
      .thenThrows(g.UnknownEntityException));
});
