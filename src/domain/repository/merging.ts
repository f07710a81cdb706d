import { InvalidInputException, RevisionConflictException } from '../errors.js';
import { same } from '../json.js';
import { differing, entityFrom, type Attributes } from './attributes.js';
import type { AttributeConflict, Resolution, Sides } from './conflicts.js';
import { find, identityOf } from './entity.js';
import { itemsOf, listFrom } from './list-items.js';
import { requireBranch, revisionView, type RepositoryState } from './repository.js';
import { assemble } from './resolution.js';
import { conclude, conflictOf, divergencesOf, valuesOf, type Divergence, type Update } from './updating.js';
import type { Wording } from './wording.js';

type Side = Resolution['take'];

/** The side that made the only change. */
function changer({ base, branch, production }: Sides<unknown>): Side | undefined {
  if (same(base, branch)) return 'production';
  return same(base, production) ? 'branch' : undefined;
}

/** `used` are the resources that the entity had at the base, its own or inherited. */
function mergeEntity({ mine, theirs, sides }: Divergence, resolutions: Resolution[], used: string[]) {
  const chosen = (name?: string) =>
    resolutions.find(({ id, attribute }) => id === mine.id && attribute === name)?.take;
  const open: AttributeConflict[] = [];
  const compared = new Set<string>();

  const mergeValue = (name: string, values: Sides<unknown>): unknown => {
    const side = name in identityOf(theirs) ? 'production' : (changer(values) ?? chosen(name));
    if (side) return values[side];
    // No resources means to inherit them, which no list can be merged with.
    if (name === 'resources' && values.branch && values.production) {
      return mergeList(itemsOf(name, { ...values, base: used }));
    }
    if (name === 'parameters') return mergeList(itemsOf(name, values));
    if (!chosen()) open.push({ attribute: name, ...values });
    return values[chosen() ?? 'branch'];
  };
  const mergeAll = (parts: Sides<Attributes>): Attributes => {
    const merged = new Map(parts.branch);
    for (const name of differing(parts.branch, parts.production)) {
      compared.add(name);
      merged.set(name, mergeValue(name, valuesOf(parts, name)));
    }
    return merged;
  };
  const mergeList = (items: Sides<Attributes>) => listFrom(items, mergeAll(items));

  return { mine, entity: entityFrom(mine, mergeAll(sides)), open, compared };
}

function resourcesAt(state: RepositoryState, revision: number, id: string): string[] {
  const lookup = revisionView(state, revision);
  const seen = find(lookup, 'definition', id);
  return seen ? assemble(lookup, seen).merged.resources : [];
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
  const merges = divergencesOf(state, branch).map((each) =>
    mergeEntity(each, resolutions, resourcesAt(state, branch.base, each.mine.id)),
  );
  // A mistyped attribute would let a resolution for the whole entity decide it unawares.
  const stray = resolutions.find(({ id, attribute }) => {
    const compared = merges.find(({ entity }) => entity.id === id)?.compared;
    return attribute === undefined ? !branch.changes.has(id) : !compared?.has(attribute);
  });
  if (stray && branch.base !== state.revision) {
    const subject = stray.attribute === undefined ? stray.id : `"${stray.attribute}" of ${stray.id}`;
    throw new InvalidInputException(`There is no conflict over ${subject} in branch ${number} to resolve.`);
  }
  const entries = merges.flatMap(({ mine, open }) => (open.length > 0 ? conflictOf(mine, open, say) : []));
  return conclude(
    state,
    branch,
    'merge',
    entries,
    merges.map(({ entity }) => entity),
  );
}
