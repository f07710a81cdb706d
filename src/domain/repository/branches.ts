import { InheritanceConflictException, refuseOn, RevisionConflictException } from '../errors.js';
import { checkBranch } from './branch-check.js';
import { requireBranch, type RepositoryEvent, type RepositoryState } from './repository.js';
import { english } from './wording.js';

export function createBranch(state: RepositoryState, comment = ''): RepositoryEvent[] {
  const branch = state.branchesCreated + 1;
  return [{ type: 'BranchCreated', data: { branch, baseRevision: state.revision, comment } }];
}

export function removeBranch(state: RepositoryState, branch: number): RepositoryEvent[] {
  requireBranch(state, branch);
  return [{ type: 'BranchRemoved', data: { branch } }];
}

export function releaseBranch(state: RepositoryState, number: number, comment?: string): RepositoryEvent[] {
  const branch = requireBranch(state, number);
  if (branch.base !== state.revision) {
    throw new RevisionConflictException(
      `Cannot release branch ${number}: it is based on revision ${branch.base}, and the latest is ${state.revision}. Update or merge it first.`,
    );
  }
  refuseOn(
    checkBranch(state, branch, english),
    InheritanceConflictException,
    `Cannot release branch ${number}:`,
  );
  const entities = [...branch.changes.keys()];
  const revision = state.revision + 1;
  return [
    {
      type: 'BranchReleased',
      data: { branch: number, revision, comment: comment ?? branch.comment, entities },
    },
  ];
}
