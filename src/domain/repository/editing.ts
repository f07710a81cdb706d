import { InvalidInputException, refuseOn, UnknownEntityException } from '../errors.js';
import { own, same } from '../json.js';
import { declarationProblems } from './declarations.js';
import {
  dimensionKey,
  find,
  identityOf,
  imagesOf,
  type Content,
  type Definition,
  type Dimension,
  type DimensionOrIndex,
  type Entity,
  type EntityType,
  type IconEntity,
} from './entity.js';
import { contentSource, type AsRead } from './origins.js';
import {
  requireBranch,
  requireInBranch,
  revisionView,
  unknownEntity,
  versionAt,
  type BranchState,
  type RepositoryEvent,
  type RepositoryState,
} from './repository.js';

/** True if production outdated the entity after the branch last stored it. */
export function missedOutdating(state: RepositoryState, branch: BranchState, id: string): boolean {
  return (versionAt(state, id)?.outdatedAt ?? 0) > (branch.changes.get(id)?.storedAt ?? Infinity);
}

function requireOwnId(state: RepositoryState, { id, type }: Entity): void {
  const holders = [
    versionAt(state, id),
    ...[...state.branches.values()].map(({ changes }) => changes.get(id)),
  ];
  const other = holders.find((holder) => holder && holder.entity.type !== type)?.entity;
  if (other) {
    throw new InvalidInputException(
      `The ID ${id} belongs to the ${other.type} "${other.name}". Use a new ID.`,
    );
  }
}

function requireSameIdentity(released: Entity, entity: Entity): void {
  const wanted: Record<string, unknown> = identityOf(entity);
  for (const [attribute, value] of Object.entries(identityOf(released)) as [string, string | undefined][]) {
    if (wanted[attribute] === value) continue;
    throw new InvalidInputException(
      `Cannot change the ${attribute} of "${released.name}": its first release fixed it. Store a new ${entity.type} under a new ID.`,
    );
  }
}

function store(state: RepositoryState, number: number, entity: Entity): RepositoryEvent[] {
  const branch = requireBranch(state, number);
  requireOwnId(state, entity);
  const released = versionAt(state, entity.id, branch.base);
  if (released) requireSameIdentity(released.entity, entity);
  const isRepeat =
    same(branch.changes.get(entity.id)?.entity, entity) && !missedOutdating(state, branch, entity.id);
  return isRepeat ? [] : [{ type: 'EntityStored', data: { branch: number, entity } }];
}

export function storeResource(
  state: RepositoryState,
  branch: number,
  descriptor: AsRead & { mediaType?: string },
  content = contentSource(state, branch, 'resource', descriptor)?.content,
): RepositoryEvent[] {
  const { id, name, description, mediaType } = descriptor;
  return store(state, branch, { type: 'resource', id, name, description, mediaType, content });
}

export function storeIcon(state: RepositoryState, branch: number, descriptor: AsRead) {
  const { id, name, description } = descriptor;
  const images = contentSource(state, branch, 'icon', descriptor)?.images ?? {};
  return store(state, branch, { type: 'icon', id, name, description, images });
}

export function storeDefinition(state: RepositoryState, branch: number, definition: Definition) {
  refuseOn(declarationProblems(definition), InvalidInputException, `Cannot store "${definition.name}":`);
  return store(state, branch, { type: 'definition', ...definition });
}

export function addImage(state: RepositoryState, branch: number, id: string, image: Dimension & Content) {
  const icon = requireInBranch(state, branch, 'icon', id);
  return store(state, branch, { ...icon, images: { ...icon.images, [dimensionKey(image)]: image } });
}

/** The image of that dimension, or else the largest. */
export function requireImage(icon: IconEntity, dimension?: DimensionOrIndex): Dimension & Content {
  const images = imagesOf(icon);
  if (images.length === 0) throw new UnknownEntityException(`The icon "${icon.name}" has no image.`);
  const wanted = dimension ?? images.length - 1;
  const isIndex = typeof wanted === 'number';
  const image = isIndex ? images[wanted] : own(icon.images, dimensionKey(wanted));
  if (image) return image;
  const missing = isIndex ? `at index ${wanted}, counting from 0` : `of ${dimensionKey(wanted)}`;
  throw new UnknownEntityException(
    `The icon "${icon.name}" has no image ${missing}, only ${images.map(dimensionKey).join(', ')}.`,
  );
}

export function removeImage(state: RepositoryState, branch: number, id: string, dimension: DimensionOrIndex) {
  const icon = requireInBranch(state, branch, 'icon', id);
  const removed = requireImage(icon, dimension);
  const images = Object.fromEntries(Object.entries(icon.images).filter(([, image]) => image !== removed));
  return store(state, branch, { ...icon, images });
}

export function revert(
  state: RepositoryState,
  branch: number,
  type: EntityType,
  id: string,
): RepositoryEvent[] {
  requireInBranch(state, branch, type, id);
  return requireBranch(state, branch).changes.has(id)
    ? [{ type: 'EntityReverted', data: { branch, id } }]
    : [];
}

export function outdate(state: RepositoryState, type: EntityType, id: string): RepositoryEvent[] {
  const latest = find(revisionView(state, state.revision), type, id);
  if (!latest) throw unknownEntity(type, id, 'the latest revision');
  return latest.barred ? [] : [{ type: 'EntityOutdated', data: { id, revision: latest.revision } }];
}
