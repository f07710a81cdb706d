import { plain } from '../json.js';
import {
  dimensionsOf,
  type Definition,
  type Descriptor,
  type Dimension,
  type EntityOf,
  type EntityState,
  type EntityType,
  type Seen,
} from './entity.js';

export interface Versioned {
  state: EntityState;
  /** The revision in which the entity last changed; 0 if it was never released. */
  revision: number;
}

export interface ContentDescriptor extends Descriptor, Versioned {
  /** The branch in which it was read, if in one. Stored in another, it brings its content along. */
  branch?: number;
}

export interface ResourceDescriptor extends ContentDescriptor {
  mediaType?: string;
  /** Absent, like `sha256`, while the resource has no content. */
  size?: number;
  sha256?: string;
}

export interface IconDescriptor extends ContentDescriptor {
  /** Smallest first. */
  dimensions: Dimension[];
}

export interface DefinitionDescriptor extends Definition, Versioned {}

export interface Descriptors {
  resource: ResourceDescriptor;
  icon: IconDescriptor;
  definition: DefinitionDescriptor;
}

export interface Revision {
  revision: number;
  createdAt: string;
  creator: string;
  creatorPosition?: string;
  comment: string;
}

export interface Branch {
  branch: number;
  baseRevision: number;
  createdAt: string;
  modifiedAt: string;
  creator: string;
  creatorPosition?: string;
  comment: string;
}

export const REPOSITORY_ACTIONS = [
  'created',
  'stored',
  'reverted',
  'updated',
  'forced',
  'merged',
  'released',
  'removed',
  'outdated',
] as const;

/** Something that was done to an entity, or without `id` to a branch as a whole. */
export interface RepositoryAction {
  /** Of its event in the log. */
  position: number;
  at: string;
  agent: string;
  agentPosition?: string;
  action: (typeof REPOSITORY_ACTIONS)[number];
  id?: string;
  type?: EntityType;
  name?: string;
  /** Absent for an outdating. */
  branch?: number;
  /** The revision that was released or outdated, or that the branch was put on. */
  revision?: number;
}

/** An entity in the form that users read. */
export function describe<Type extends EntityType>(
  seen: Seen<EntityOf<Type>>,
  branch?: number,
): Descriptors[Type] {
  const { entity, state, revision }: Seen = seen;
  const form: Record<string, unknown> = { ...entity, type: undefined, state, revision };
  if (entity.type === 'resource') Object.assign(form, { content: undefined }, entity.content);
  if (entity.type === 'icon') Object.assign(form, { images: undefined, dimensions: dimensionsOf(entity) });
  if (entity.type !== 'definition') form.branch = branch;
  return plain(form) as unknown as Descriptors[Type];
}
