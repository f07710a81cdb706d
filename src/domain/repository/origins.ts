import { InvalidStateException } from '../errors.js';
import { same } from '../json.js';
import {
  dimensionsOf,
  find,
  type Descriptor,
  type EntityOf,
  type IconEntity,
  type ResourceEntity,
} from './entity.js';
import { branchView, requireBranch, revisionView, type RepositoryState } from './repository.js';

/** What a descriptor that was read says of where, and of its content. One that was written by hand may say anything. */
export interface AsRead extends Descriptor {
  state?: unknown;
  revision?: unknown;
  branch?: unknown;
  sha256?: unknown;
  dimensions?: unknown;
}

type Holder = ResourceEntity | IconEntity;

function contentOf(entity: Holder | undefined) {
  return entity?.type === 'icon' ? entity.images : entity?.content;
}

function isDescribedBy(descriptor: AsRead, entity: Holder | undefined): boolean {
  const dimensions = entity?.type === 'icon' ? dimensionsOf(entity) : [];
  const sha256 = entity?.type === 'resource' ? entity.content?.sha256 : undefined;
  return same(descriptor.dimensions ?? [], dimensions) && descriptor.sha256 === sha256;
}

/**
 * The entity whose content a descriptor is stored with: the one that it was read from, if that was in another
 * branch or in a revision, and else the one that the target branch sees.
 */
export function contentSource<Type extends Holder['type']>(
  state: RepositoryState,
  target: number,
  type: Type,
  descriptor: AsRead,
): EntityOf<Type> | undefined {
  const { id, name, revision, branch } = descriptor;
  const kept = find(branchView(state, requireBranch(state, target)), type, id)?.entity;
  if (branch === target) return kept;
  if (descriptor.state === 'IN_PRODUCTION' || descriptor.state === 'OUTDATED') {
    const version = typeof revision === 'number' ? find(revisionView(state, revision), type, id) : undefined;
    return version && version.revision === revision ? version.entity : kept;
  }
  if (typeof branch !== 'number' || branch < 1 || branch > state.branchesCreated) return kept;

  const [open, released] = [state.branches.get(branch), state.releasedAs.get(branch)];
  const lookup = open
    ? branchView(state, open)
    : released === undefined
      ? undefined
      : revisionView(state, released);
  const source = lookup && find(lookup, type, id)?.entity;
  // The descriptor was given a new ID, and so stands for a new entity.
  if (lookup && !source) return kept;
  if (source && (isDescribedBy(descriptor, source) || same(contentOf(source), contentOf(kept))))
    return source;
  if (!source && isDescribedBy(descriptor, kept)) return kept;
  throw new InvalidStateException(
    `Cannot store "${name}" with its content from branch ${branch}: ${source ? 'that content has changed' : 'that branch was removed'} since the descriptor was read. Read it again, or leave out its field "branch" to keep the content of branch ${target}.`,
  );
}
