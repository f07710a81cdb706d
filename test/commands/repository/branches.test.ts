import * as g from '../../../src/index.js';
import { given } from '../../../src/testing/index.js';
import { activity, component, id, operation } from '../../support/repository.js';
import {
  branchCreated,
  branchReleased,
  branchRemoved,
  released,
  stored,
} from '../../support/repository-events.js';

describe('CreateBranch', () => {
  it('opens branch 1 on the empty revision', () =>
    given()
      .when(new g.CreateBranch({ comment: 'first' }))
      .thenEvents(branchCreated(1, 0, 'first')));

  it('never uses a number again', () =>
    given(...released(1, 1), branchCreated(2, 1), branchRemoved(2))
      .when(new g.CreateBranch())
      .thenEvents(branchCreated(3, 1)));
});

describe('ReleaseBranch', () => {
  const release = (branch, comment) => new g.ReleaseBranch({ branch, comment });

  it("makes the next revision from the branch's entities and comment", () =>
    given(branchCreated(1, 0, 'why'), stored(1, component()), stored(1, operation()))
      .when(release(1))
      .thenEvents(branchReleased(1, 1, [id(1), id(2)], 'why')));

  it('prefers a comment of its own', () =>
    given(branchCreated(1, 0, 'why'))
      .when(release(1, 'other'))
      .thenEvents(branchReleased(1, 1, [], 'other')));

  it('refuses a stale branch, before it looks at inheritance', () =>
    given(branchCreated(1), stored(1, activity()), ...released(2, 1))
      .when(release(1))
      .thenThrows(g.RevisionConflictException, /based on revision 0, and the latest is 1/));

  it('refuses an inheritance conflict', () =>
    given(branchCreated(1), stored(1, operation()))
      .when(release(1))
      .thenThrows(g.InheritanceConflictException, /"Blood" names the parent .* which does not exist/));

  it("refuses a parent's change that breaks an unchanged grandchild", () => {
    const entries = { dose: { type: 'integer' } };
    return given(
      ...released(1, 1, component({ entries }), operation(), activity({ values: { dose: { value: 2 } } })),
      branchCreated(2, 1),
      stored(2, component({ entries, values: { dose: { value: 1, fixed: true } } })),
    )
      .when(release(2))
      .thenThrows(g.InheritanceConflictException, /"Count" sets "dose", which the component "Lab" has fixed/);
  });

  it('does not know a branch that was released', () =>
    given(...released(1, 1))
      .when(release(1))
      .thenThrows(g.UnknownEntityException));
});

describe('RemoveBranch', () => {
  it('drops the branch', () =>
    given(branchCreated(1))
      .when(new g.RemoveBranch({ branch: 1 }))
      .thenEvents(branchRemoved(1)));

  it('does not know an unused branch', () =>
    given()
      .when(new g.RemoveBranch({ branch: 1 }))
      .thenThrows(g.UnknownEntityException));
});
