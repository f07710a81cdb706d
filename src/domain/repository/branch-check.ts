import { groupBy } from '../collections.js';
import { problem, type ReportEntry } from '../report.js';
import { missedOutdating } from './editing.js';
import { find, type DefinitionEntity, type Entity, type Lookup, type Seen } from './entity.js';
import { inheritanceConflicts } from './inheritance.js';
import { branchView, siblingName, type BranchState, type RepositoryState } from './repository.js';
import { assemble, barredAmong, chainOf, PARENT_KIND } from './resolution.js';
import type { Wording } from './wording.js';

function* missingParts(entity: Entity, lookup: Lookup, say: Wording): Generator<ReportEntry> {
  const { id } = entity;
  if (entity.type === 'resource' && !entity.content) yield problem('NO_CONTENT', say.noContent(entity), [id]);
  if (entity.type === 'icon' && Object.keys(entity.images).length === 0) {
    yield problem('NO_IMAGE', say.noImage(entity), [id]);
  }
  if (entity.type !== 'definition') return;
  const { parent, icon, resources = [] } = entity;
  const wanted = PARENT_KIND[entity.kind];
  const found = parent === undefined ? undefined : lookup(parent)?.entity;
  if (wanted && !found) {
    yield problem('PARENT_MISSING', say.parentMissing(entity, wanted, parent), parent ? [id, parent] : [id]);
  } else if (parent !== undefined && (found?.type !== 'definition' || found.kind !== wanted)) {
    yield problem('PARENT_KIND', say.parentKind(entity, wanted, found), [id, parent]);
  }
  if (icon !== undefined && !find(lookup, 'icon', icon)) {
    yield problem('ICON_MISSING', say.missing(entity, 'icon', icon), [id, icon]);
  }
  for (const resource of resources) {
    if (find(lookup, 'resource', resource)) continue;
    yield problem('RESOURCE_MISSING', say.missing(entity, 'resource', resource), [id, resource]);
  }
}

function* takenNames(state: RepositoryState, changed: DefinitionEntity[], lookup: Lookup, say: Wording) {
  for (const [name, claimants] of groupBy(changed, siblingName)) {
    const released = find(lookup, 'definition', state.byName.get(name) ?? '')?.entity;
    const holder = released && siblingName(released) === name ? released : claimants[0];
    for (const claimant of claimants) {
      if (!holder || claimant.id === holder.id) continue;
      yield problem('NAME_TAKEN', say.nameTaken(claimant, holder), [claimant.id, holder.id]);
    }
  }
}

/** The changed definitions and their released descendants. */
function affected(
  state: RepositoryState,
  changed: DefinitionEntity[],
  lookup: Lookup,
): Seen<DefinitionEntity>[] {
  const ids = new Set(changed.map(({ id }) => id));
  // A Set's iteration reaches what is added meanwhile.
  for (const id of ids) for (const child of state.children.get(id) ?? []) ids.add(child);
  return [...ids].flatMap((id) => find(lookup, 'definition', id) ?? []);
}

/**
 * All that stands against releasing a branch, but for its base revision. It costs what changed, plus its
 * descendants. Unchanged users of a changed icon or resource need no visit: they break only if it has lost its
 * content, which is reported on the icon or resource itself.
 */
export function checkBranch(state: RepositoryState, branch: BranchState, say: Wording): ReportEntry[] {
  const lookup = branchView(state, branch);
  const changed = [...branch.changes.values()].map(({ entity }) => entity);
  const definitions = changed.filter((entity) => entity.type === 'definition');
  const outdatedParts = (seen: Seen<DefinitionEntity>) =>
    barredAmong(seen.state === 'IN_DEVELOPMENT' ? assemble(lookup, seen).parts : []).map((entity) =>
      problem('USES_OUTDATED', say.usesOutdated(seen.entity, entity), [seen.entity.id, entity.id]),
    );
  const conflicts = (seen: Seen<DefinitionEntity>) => {
    const ancestors = chainOf(lookup, seen).map(({ entity }) => entity);
    return inheritanceConflicts(seen.entity, ancestors.slice(0, -1), say);
  };
  return [
    ...changed.flatMap((entity) => [...missingParts(entity, lookup, say)]),
    ...changed
      .filter(({ id }) => missedOutdating(state, branch, id))
      .map((entity) => problem('OUTDATED_MEANWHILE', say.outdatedMeanwhile(entity), [entity.id])),
    ...takenNames(state, definitions, lookup, say),
    ...affected(state, definitions, lookup).flatMap((seen) => [...conflicts(seen), ...outdatedParts(seen)]),
  ];
}
