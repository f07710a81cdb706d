import { InvalidInputException, RevisionConflictException } from '../errors.js';
import { same } from '../json.js';
import { entityFrom } from './attributes.js';
import type { Resolution } from './conflicts.js';
import { identityOf, type Entity } from './entity.js';
import { requireBranch, type RepositoryState } from './repository.js';
import { conclude, conflictOf, divergencesOf, type Divergence, type Update } from './updating.js';
import type { Wording } from './wording.js';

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
