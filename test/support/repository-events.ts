const event = (type, data) => ({ stream: 'repository', type, data });

export const branchCreated = (branch, baseRevision = 0, comment = '') =>
  event('BranchCreated', { branch, baseRevision, comment });
export const stored = (branch, entity) =>
  event('EntityStored', { branch, entity: { type: 'definition', ...entity } });
export const reverted = (branch, id) => event('EntityReverted', { branch, id });
export const outdated = (id, revision) => event('EntityOutdated', { id, revision });
export const branchRemoved = (branch) => event('BranchRemoved', { branch });
export const branchUpdated = (branch, baseRevision, mode, entities = [], overruled = []) =>
  event('BranchUpdated', { branch, baseRevision, mode, entities, overruled });
export const branchReleased = (branch, revision, entities = [], comment = '') =>
  event('BranchReleased', { branch, revision, comment, entities });

/** A whole branch, from its creation to its release as `revision`. */
export const released = (branch, revision, ...entities) => [
  branchCreated(branch, revision - 1),
  ...entities.map((entity) => stored(branch, entity)),
  branchReleased(
    branch,
    revision,
    entities.map(({ id }) => id),
  ),
];
