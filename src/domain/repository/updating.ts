import { plain, same } from '../json.js';
import { problem, reportOf } from '../report.js';
import { attributesOf, differing, type Attributes } from './attributes.js';
import type { AttributeConflict, ConflictEntry, ConflictReport, Mode, Sides } from './conflicts.js';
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
export interface Divergence {
  mine: Entity;
  theirs: Entity;
  sides: Sides<Attributes>;
  differences: string[];
  /** False if the branch stored it as its base has it. Such a copy has nothing to defend, and follows production. */
  isEdited: boolean;
}

export function divergencesOf(state: RepositoryState, branch: BranchState): Divergence[] {
  return [...branch.changes.values()].flatMap(({ entity: mine }) => {
    const theirs = versionAt(state, mine.id)?.entity;
    const base = attributesOf(versionAt(state, mine.id, branch.base)?.entity);
    const sides = { base, branch: attributesOf(mine), production: attributesOf(theirs) };
    const differences = differing(sides.branch, sides.production);
    if (!theirs || differences.length === 0 || differing(base, sides.production).length === 0) return [];
    return { mine, theirs, sides, differences, isEdited: differing(base, sides.branch).length > 0 };
  });
}

export function valuesOf({ base, branch, production }: Sides<Attributes>, name: string): Sides<unknown> {
  return { base: base.get(name), branch: branch.get(name), production: production.get(name) };
}

function clashesOf({ sides, differences }: Divergence): AttributeConflict[] {
  return differences.map((attribute) => ({ attribute, ...valuesOf(sides, attribute) }));
}

export function conflictOf(mine: Entity, attributes: AttributeConflict[], say: Wording): ConflictEntry {
  const message = say.conflict(mine, attributes.map(say.clash));
  return plain({ ...problem('VERSION_CONFLICT', message, [mine.id]), attributes });
}

export interface Update {
  report: ConflictReport;
  events: RepositoryEvent[];
}

export function conclude(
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
      const conflict = conflictOf(each.mine, clashesOf(each), say);
      return force
        ? { ...conflict, severity: 'warning', message: say.overruled(each.mine, each.differences) }
        : conflict;
    });
  const entities = divergences.map(({ mine, theirs, isEdited }) =>
    isEdited ? { ...mine, ...identityOf(theirs) } : theirs,
  );
  return conclude(state, branch, force ? 'force' : 'plain', entries, entities);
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
    divergences.filter(({ isEdited }) => isEdited).map((each) => conflictOf(each.mine, clashesOf(each), say)),
  );
}
