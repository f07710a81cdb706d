import { plain, same } from '../json.js';
import { InvalidInputException, RevisionConflictException } from '../errors.js';
import { problem, reportOf } from '../report.js';
import { attributesOf, differing, entityFrom, type Attributes } from './attributes.js';
import type { ConflictEntry, ConflictReport, Mode, Resolution } from './conflicts.js';
import { identityOf, type Entity, type EntityType } from './entity.js';
import {
  requireBranch,
  requireInBranch,
  versionAt,
  type BranchState,
  type RepositoryEvent,
  type RepositoryState,
} from './repository.js';
import type { Wording } from './wording.js';

/** An entity that the branch stored, and that production has since changed to something else. */
interface Divergence {
  mine: Entity;
  theirs: Entity;
  sides: Record<'base' | 'branch' | 'production', Attributes>;
  differences: string[];
  /** False if the branch stored it as its base has it. Such a copy has nothing to defend, and follows production. */
  isEdited: boolean;
}

function divergencesOf(state: RepositoryState, branch: BranchState): Divergence[] {
  return [...branch.changes.values()].flatMap(({ entity: mine }) => {
    const theirs = versionAt(state, mine.id)?.entity;
    const base = attributesOf(versionAt(state, mine.id, branch.base)?.entity);
    const sides = { base, branch: attributesOf(mine), production: attributesOf(theirs) };
    const differences = differing(sides.branch, sides.production);
    if (!theirs || differences.length === 0 || differing(base, sides.production).length === 0) return [];
    return { mine, theirs, sides, differences, isEdited: differing(base, sides.branch).length > 0 };
  });
}

function conflictOf({ mine, sides }: Divergence, names: string[], say: Wording): ConflictEntry {
  const attributes = names.map((attribute) => ({
    attribute,
    base: sides.base.get(attribute),
    branch: sides.branch.get(attribute),
    production: sides.production.get(attribute),
  }));
  const message = say.conflict(mine, attributes.map(say.clash));
  return plain({ ...problem('VERSION_CONFLICT', message, [mine.id]), attributes });
}

export interface Update {
  report: ConflictReport;
  events: RepositoryEvent[];
}

function conclude(
  state: RepositoryState,
  branch: BranchState,
  mode: Mode,
  entries: ConflictEntry[],
  entities: Entity[],
): Update {
  const report = reportOf(entries);
  if (!report.ok || branch.base === state.revision) return { report, events: [] };
  const rewritten = entities.filter((entity) => !same(entity, branch.changes.get(entity.id)?.entity));
  const data = {
    branch: branch.number,
    baseRevision: state.revision,
    mode,
    entities: rewritten,
    overruled: entries,
  };
  return { report, events: [{ type: 'BranchUpdated', data }] };
}

/** With `force`, the branch's version of each conflicting entity wins whole, and the conflicts become warnings. */
export function updateBranch(state: RepositoryState, number: number, force: boolean, say: Wording): Update {
  const branch = requireBranch(state, number);
  const divergences = divergencesOf(state, branch);
  const entries = divergences
    .filter(({ isEdited }) => isEdited)
    .map((each): ConflictEntry => {
      const conflict = conflictOf(each, each.differences, say);
      return force
        ? { ...conflict, severity: 'warning', message: say.overruled(each.mine, each.differences) }
        : conflict;
    });
  const entities = divergences.map(({ mine, theirs, isEdited }) =>
    isEdited ? { ...mine, ...identityOf(theirs) } : theirs,
  );
  return conclude(state, branch, force ? 'force' : 'plain', entries, entities);
}

function mergeEntity(divergence: Divergence, resolutions: Resolution[]): { entity: Entity; open: string[] } {
  const { mine, theirs, sides, differences } = divergence;
  const own = resolutions.filter(({ id }) => id === mine.id);
  const merged = new Map(sides.branch);
  const sideFor = (name: string) => {
    if (name in identityOf(theirs) || same(sides.base.get(name), sides.branch.get(name))) return 'production';
    if (same(sides.base.get(name), sides.production.get(name))) return 'branch';
    return (
      own.find(({ attribute }) => attribute === name) ?? own.find(({ attribute }) => attribute === undefined)
    )?.take;
  };
  for (const name of differences) merged.set(name, sides[sideFor(name) ?? 'branch'].get(name));
  return { entity: entityFrom(mine, merged), open: differences.filter((name) => !sideFor(name)) };
}

export interface MergeOptions {
  resolutions?: Resolution[];
  /** The revision that the resolutions were chosen against. */
  revision?: number;
}

/** A three-way merge, attribute by attribute. It changes nothing while any is still in dispute. */
export function mergeBranch(
  state: RepositoryState,
  number: number,
  options: MergeOptions,
  say: Wording,
): Update {
  const { resolutions = [], revision = state.revision } = options;
  const branch = requireBranch(state, number);
  if (revision !== state.revision) {
    throw new RevisionConflictException(
      `Cannot merge revision ${revision} into branch ${number}: the latest is ${state.revision}. Look at the conflicts again.`,
    );
  }
  const merges = divergencesOf(state, branch).map((each) => ({ each, ...mergeEntity(each, resolutions) }));
  // A mistyped attribute would let a resolution for the whole entity decide it unawares.
  const stray = resolutions.find(({ id, attribute }) => {
    const differences = merges.find(({ entity }) => entity.id === id)?.each.differences;
    return attribute === undefined ? !branch.changes.has(id) : !differences?.includes(attribute);
  });
  if (stray && branch.base !== state.revision) {
    const subject = stray.attribute === undefined ? stray.id : `"${stray.attribute}" of ${stray.id}`;
    throw new InvalidInputException(`There is no conflict over ${subject} in branch ${number} to resolve.`);
  }
  const entries = merges.flatMap(({ each, open }) => (open.length > 0 ? conflictOf(each, open, say) : []));
  return conclude(
    state,
    branch,
    'merge',
    entries,
    merges.map(({ entity }) => entity),
  );
}

export function simulateUpdate(
  state: RepositoryState,
  number: number,
  type: EntityType,
  id: string,
  say: Wording,
) {
  requireInBranch(state, number, type, id);
  const branch = requireBranch(state, number);
  const change = branch.changes.get(id);
  const divergences = divergencesOf(state, { ...branch, changes: new Map(change ? [[id, change]] : []) });
  return reportOf(
    divergences.filter(({ isEdited }) => isEdited).map((each) => conflictOf(each, each.differences, say)),
  );
}
