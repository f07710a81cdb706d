import { expect } from 'chai';
import { undoChange } from '../../../src/domain/process/changes/adapting.js';
import { newestOf } from '../../../src/domain/process/versions/template.js';
import { TemplateBench } from '../../support/bench.js';
import { codesOf, failure } from '../../support/failure.js';
import { between, choice, loop, outline, parallel, sketch, statesOf, steps } from '../../support/outlines.js';

const X = { step: 'X' };
const source = () =>
  new TemplateBench(
    outline(
      [
        ...steps('A'),
        { key: 'P', ...parallel(steps('B'), steps('C'), []) },
        choice('Q', { yes: [], no: [] }),
      ],
      {
        sync: [{ from: 'B', to: 'C' }],
        data: [{ name: 'n', type: 'integer' }],
      },
    ),
  );

describe('the change operations', () => {
  const results = [
    [{ type: 'InsertSerial', from: 'A', to: 'P', step: X }, 'A X (B | C | ) Q(yes: | no: ) B>C'],
    [{ type: 'InsertSerial', from: 8, to: 9, label: 'no', step: X }, 'A (B | C | ) Q(yes: | no: X) B>C'],
    [{ type: 'DeleteStep', node: 'B' }, 'A ( | C | ) Q(yes: | no: )'],
    [{ type: 'MoveStep', node: 'A', from: 'P', to: 'Q' }, '(B | C | ) A Q(yes: | no: ) B>C'],
    [{ type: 'ReplaceStep', node: 'B', step: X }, 'A (X | C | ) Q(yes: | no: ) X>C'],
    [
      { type: 'InsertBlock', from: 1, to: 'A', block: loop('L', [X]) },
      'L(X / ) A (B | C | ) Q(yes: | no: ) B>C',
    ],
    [
      { type: 'Surround', first: 'A', last: 'P', block: loop('L', [], [X]) },
      'L(A (B | C | ) / X) Q(yes: | no: ) B>C',
    ],
    [{ type: 'RemoveEmptyBlock', node: 'Q' }, 'A (B | C | ) B>C'],
    [{ type: 'AddBranch', node: 'P', flow: [X] }, 'A (B | C | | X) Q(yes: | no: ) B>C'],
    [
      { type: 'AddBranch', node: 'Q', label: 'later', flow: [X] },
      'A (B | C | ) Q(yes: | no: | later: X) B>C',
    ],
    [{ type: 'RemoveBranch', node: 'B' }, 'A (C | ) Q(yes: | no: )'],
    [{ type: 'RemoveBranch', node: 'P' }, 'A (B | C) Q(yes: | no: ) B>C'],
    [{ type: 'RemoveBranch', node: 'Q', label: 'yes' }, 'A (B | C | ) Q(no: ) B>C'],
    [{ type: 'RemoveSyncEdge', from: 'B', to: 'C' }, 'A (B | C | ) Q(yes: | no: )'],
  ];
  for (const [change, expected] of results) {
    it(`${change.type} gives ${expected}, on a template and on an instance`, () => {
      const [template, instance] = [source(), source().start()];
      template.change(change);
      instance.change(change);
      expect([sketch(newestOf(template.state)), sketch(instance.case.process)]).to.deep.equal([
        expected,
        expected,
      ]);
    });
  }

  const refusals = [
    [{ type: 'InsertSerial', from: 'A', to: 'Q', step: X }, 'NOT_ADJACENT'],
    [{ type: 'InsertSerial', from: 8, to: 9, step: X }, 'AMBIGUOUS_EDGE'],
    [{ type: 'InsertSerial', from: 1, to: 'A', step: { ...X, key: 'P' } }, 'DUPLICATE_KEY'],
    [{ type: 'DeleteStep', node: 'Q' }, 'WRONG_KIND'],
    [{ type: 'MoveStep', node: 'B', from: 1, to: 'A' }, 'SYNC_NOT_PARALLEL'],
    [{ type: 'Surround', first: 'A', last: 'B', block: parallel([]) }, 'NOT_A_SEQUENCE'],
    [{ type: 'Surround', first: 'A', block: X }, 'NO_ROOM'],
    [{ type: 'Surround', first: 'B', block: loop('L', []) }, 'SCOPE'],
    [{ type: 'RemoveEmptyBlock', node: 'P' }, 'NOT_EMPTY'],
    [{ type: 'AddBranch', node: 'Q', label: 'no', flow: [] }, 'DUPLICATE_LABEL'],
    [{ type: 'RemoveBranch', node: 'Q', label: 'maybe' }, 'BRANCH'],
    [{ type: 'ChangeCondition', node: 'Q', label: 'yes', condition: 'true' }, 'CONDITIONS'],
    [{ type: 'AddSyncEdge', from: 'C', to: 'B' }, 'CYCLE'],
    [{ type: 'AddSyncEdge', from: 'B', to: 'C' }, 'DUPLICATE_SYNC_EDGE'],
    [{ type: 'RemoveSyncEdge', from: 'C', to: 'B' }, 'UNKNOWN_SYNC_EDGE'],
    [{ type: 'AddDataElement', element: { name: 'n', type: 'string' } }, 'DUPLICATE_DATA'],
    [{ type: 'RemoveDataElement', name: 'm' }, 'UNKNOWN_DATA'],
    [{ type: 'AddDataEdge', node: 'A', access: 'write', element: 'm' }, 'UNKNOWN_DATA'],
    [{ type: 'RemoveDataEdge', node: 'A', access: 'read', element: 'n' }, 'UNKNOWN_DATA_EDGE'],
  ];
  for (const [change, code] of refusals) {
    it(`${change.type} is refused with ${code}`, () =>
      expect(codesOf(source().check(change))).to.deep.equal([code]));
  }

  it('are judged together at the end of a list', () => {
    const instance = source().start();
    instance.change(
      { type: 'AddDataElement', element: { name: 'go', type: 'boolean' } },
      { type: 'ChangeCondition', node: 'Q', label: 'yes', condition: 'go' },
      { type: 'ChangeCondition', node: 'Q', label: 'no', default: true },
      { type: 'AddDataEdge', node: 'A', access: 'write', element: 'go' },
      { type: 'RemoveDataElement', name: 'n' },
    );
    expect(instance.complete('A', { go: true }).complete('B').complete('C').view.state).to.equal('finished');
  });

  it('can be undone one list at a time, while the history allows it', async () => {
    const instance = source().start();
    instance.change(between([], ['A']));
    instance.change({ type: 'DeleteStep', node: 'A' });
    expect(sketch(instance.act(undoChange).case.process)).to.contain('(A | X)');
    await failure(
      () => instance.start('X').act(undoChange),
      'CHANGE_REFUSED',
      /"X" .* is already running, so it cannot be removed/,
    );
    const other = source().start();
    other.change(between([], ['A']));
    expect(statesOf(other.act(undoChange).view)).to.deep.equal({ A: 'ACTIVATED' });
    await failure(() => other.act(undoChange), 'INVALID_STATE', /none of its own/);
  });
});
