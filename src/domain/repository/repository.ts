import type { Aggregate, EventOf, Recorded } from '../aggregate.js';
import { ensure } from '../collections.js';
import { present, UnknownEntityException } from '../errors.js';
import type { ConflictEntry, Mode } from './conflicts.js';
import { find, type Definition, type Entity, type EntityType, type Lookup, type Seen } from './entity.js';

export type RepositoryEvent = EventOf<{
  BranchCreated: { branch: number; baseRevision: number; comment: string };
  EntityStored: { branch: number; entity: Entity };
  EntityReverted: { branch: number; id: string };
  /** `entities` are the branch's versions that the update had to rewrite; `overruled` is what force overrode. */
  BranchUpdated: {
    branch: number;
    baseRevision: number;
    mode: Mode;
    overruled: ConflictEntry[];
    entities: Entity[];
  };
  BranchReleased: { branch: number; revision: number; comment: string; entities: string[] };
  BranchRemoved: { branch: number };
  EntityOutdated: { id: string; revision: number };
}>;

export interface Version {
  revision: number;
  entity: Entity;
  /** The stream version of its outdating. */
  outdatedAt?: number;
}

export interface BranchState {
  number: number;
  base: number;
  comment: string;
  /** `storedAt` is the stream version at which the branch last stored the entity. */
  changes: Map<string, { entity: Entity; storedAt: number }>;
}

export interface RepositoryState {
  revision: number;
  branchesCreated: number;
  branches: Map<number, BranchState>;
  /** The revision that each released branch became. */
  releasedAs: Map<number, number>;
  /** Oldest first. */
  versions: Map<string, Version[]>;
  // Parents and names never change once released, so these two hold for every revision.
  children: Map<string, string[]>;
  byName: Map<string, string>;
}

/** Equal for two definitions that may not both exist. */
export function siblingName({ parent, name }: Definition): string {
  return `${parent ?? ''}/${name}`;
}

function addVersion(state: RepositoryState, version: Version): void {
  const { entity } = version;
  const isFirst = ensure(state.versions, entity.id, () => []).push(version) === 1;
  if (!isFirst || entity.type !== 'definition') return;
  state.byName.set(siblingName(entity), entity.id);
  if (entity.parent) ensure(state.children, entity.parent, () => []).push(entity.id);
}

function evolve(state: RepositoryState, { type, data, streamVersion }: Recorded<RepositoryEvent>): void {
  const branch = (number: number) => present(state.branches.get(number), `branch ${number}`);
  const change = (number: number, id: string) => present(branch(number).changes.get(id), `entity ${id}`);
  switch (type) {
    case 'BranchCreated':
      state.branchesCreated = data.branch;
      state.branches.set(data.branch, {
        number: data.branch,
        base: data.baseRevision,
        comment: data.comment,
        changes: new Map(),
      });
      return;
    case 'EntityStored':
      branch(data.branch).changes.set(data.entity.id, { entity: data.entity, storedAt: streamVersion });
      return;
    case 'EntityReverted':
      branch(data.branch).changes.delete(data.id);
      return;
    case 'BranchUpdated':
      branch(data.branch).base = data.baseRevision;
      for (const entity of data.entities) change(data.branch, entity.id).entity = entity;
      return;
    case 'BranchReleased':
      state.revision = data.revision;
      state.releasedAs.set(data.branch, data.revision);
      for (const id of data.entities) {
        addVersion(state, { revision: data.revision, entity: change(data.branch, id).entity });
      }
      state.branches.delete(data.branch);
      return;
    case 'BranchRemoved':
      state.branches.delete(data.branch);
      return;
    case 'EntityOutdated':
      present(versionAt(state, data.id, data.revision), `entity ${data.id}`).outdatedAt = streamVersion;
  }
}

export const repository: Aggregate<RepositoryState, RepositoryEvent> = {
  stream: 'repository',
  initialState: () => ({
    revision: 0,
    branchesCreated: 0,
    branches: new Map(),
    releasedAs: new Map(),
    versions: new Map(),
    children: new Map(),
    byName: new Map(),
  }),
  evolve,
};

/** The version that holds in a revision, by default the latest. */
export function versionAt(
  state: RepositoryState,
  id: string,
  revision = state.revision,
): Version | undefined {
  return state.versions.get(id)?.findLast((version) => version.revision <= revision);
}

export function revisionView(state: RepositoryState, revision: number): Lookup {
  return (id) => {
    const version = versionAt(state, id, revision);
    if (!version) return undefined;
    const latest = versionAt(state, id);
    const barred = (version.outdatedAt ?? latest?.outdatedAt) !== undefined;
    const isCurrent = !barred && version === latest;
    return { ...version, barred, state: isCurrent ? 'IN_PRODUCTION' : 'OUTDATED' };
  };
}

export function branchView(state: RepositoryState, branch: BranchState): Lookup {
  const base = revisionView(state, branch.base);
  return (id): Seen | undefined => {
    const entity = branch.changes.get(id)?.entity;
    return entity
      ? { entity, state: 'IN_DEVELOPMENT', revision: base(id)?.revision ?? 0, barred: false }
      : base(id);
  };
}

export function unknownBranch(number: number): UnknownEntityException {
  return new UnknownEntityException(`There is no branch ${number}. It may have been released or removed.`);
}

export function unknownEntity(type: EntityType, id: string, place: string): UnknownEntityException {
  return new UnknownEntityException(`There is no ${type} ${id} in ${place}.`);
}

export function requireBranch(state: RepositoryState, number: number): BranchState {
  const branch = state.branches.get(number);
  if (!branch) throw unknownBranch(number);
  return branch;
}

export function requireInBranch<Type extends EntityType>(
  state: RepositoryState,
  branch: number,
  type: Type,
  id: string,
) {
  const seen = find(branchView(state, requireBranch(state, branch)), type, id);
  if (!seen) throw unknownEntity(type, id, `branch ${branch}`);
  return seen.entity;
}
