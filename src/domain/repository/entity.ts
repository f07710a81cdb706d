import type { Json } from '../json.js';
import type { ValueType } from '../values.js';

export const ENTITY_TYPES = ['resource', 'icon', 'definition'] as const;
export type EntityType = (typeof ENTITY_TYPES)[number];

export const DEFINITION_KINDS = ['component', 'operation', 'activity'] as const;
export type DefinitionKind = (typeof DEFINITION_KINDS)[number];

/** From the loosest to the strictest. */
export const PARAMETER_POLICIES = ['open', 'extend', 'fixed'] as const;
export type ParameterPolicy = (typeof PARAMETER_POLICIES)[number];

export type EntityState = 'IN_DEVELOPMENT' | 'IN_PRODUCTION' | 'OUTDATED';

export interface Content {
  sha256: string;
  size: number;
}

export interface Dimension {
  width: number;
  height: number;
}

/** An index is a place in the descriptor's `dimensions`. */
export type DimensionOrIndex = Dimension | number;

export interface Descriptor {
  id: string;
  name: string;
  description?: string;
}

export interface ConfigurationEntry {
  type: ValueType;
  required?: boolean;
  description?: string;
  oneOf?: Json[];
  /** Bounds a number, or the length of a string. */
  min?: number;
  max?: number;
}

export interface ConfigurationValue {
  value: Json;
  fixed?: boolean;
}

export interface Parameter {
  name: string;
  direction: 'in' | 'out';
  type: ValueType;
  optional?: boolean;
}

export interface Definition extends Descriptor {
  kind: DefinitionKind;
  parent?: string;
  icon?: string;
  resources?: string[];
  group?: string;
  entries?: Record<string, ConfigurationEntry>;
  values?: Record<string, ConfigurationValue>;
  parameters?: Parameter[];
  parameterPolicy?: ParameterPolicy;
}

export interface ResourceEntity extends Descriptor {
  type: 'resource';
  mediaType?: string;
  content?: Content;
}

export interface IconEntity extends Descriptor {
  type: 'icon';
  /** By `dimensionKey`. */
  images: Record<string, Dimension & Content>;
}

export interface DefinitionEntity extends Definition {
  type: 'definition';
}

/** The one versioned thing: branches, revisions, updates and outdating treat all three types alike. */
export type Entity = ResourceEntity | IconEntity | DefinitionEntity;
export type EntityOf<Type extends EntityType> = Extract<Entity, { type: Type }>;

/** An entity as one revision or branch shows it. */
export interface Seen<E extends Entity = Entity> {
  entity: E;
  state: EntityState;
  /** The revision in which it last changed; 0 if it was never released. */
  revision: number;
  /** This version or the entity's latest was explicitly outdated. Being followed by a newer one bars nothing. */
  barred: boolean;
}

/** One revision or branch of the repository. */
export type Lookup = (id: string) => Seen | undefined;

export function find<Type extends EntityType>(lookup: Lookup, type: Type, id: string) {
  const seen = lookup(id);
  return seen?.entity.type === type ? (seen as Seen<EntityOf<Type>>) : undefined;
}

export function dimensionKey({ width, height }: Dimension): string {
  return `${width}x${height}`;
}

/** An icon's images, smallest first. */
export function imagesOf(icon: IconEntity): (Dimension & Content)[] {
  return Object.values(icon.images).sort(
    (a, b) => a.width * a.height - b.width * b.height || a.width - b.width,
  );
}

export function dimensionsOf(icon: IconEntity): Dimension[] {
  return imagesOf(icon).map(({ width, height }) => ({ width, height }));
}

export function kindOf(entity: Entity): 'resource' | 'icon' | DefinitionKind {
  return entity.type === 'definition' ? entity.kind : entity.type;
}

/** The attributes that an entity's first release fixes. */
export function identityOf(
  entity: Entity,
): Pick<Entity, 'name'> & Partial<Pick<Definition, 'kind' | 'parent'>> {
  const { name } = entity;
  return entity.type === 'definition' ? { name, kind: entity.kind, parent: entity.parent } : { name };
}
