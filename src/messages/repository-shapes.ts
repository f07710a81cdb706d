import { isRecord, type Json } from '../domain/json.js';
import {
  DEFINITION_KINDS,
  ENTITY_TYPES,
  PARAMETER_POLICIES,
  type ConfigurationEntry,
  type ConfigurationValue,
  type Definition,
  type DefinitionKind,
  type Descriptor,
  type Dimension,
  type Parameter,
  type ParameterPolicy,
} from '../domain/repository/entity.js';
import type { Resolution } from '../domain/repository/conflicts.js';
import { VALUE_TYPES, type ValueType } from '../domain/values.js';
import {
  dictionary,
  either,
  flag,
  ignored,
  integer,
  json,
  list,
  name,
  nested,
  number,
  oneOf,
  optional,
  serial,
  string,
  text,
  uuid,
} from './rules.js';
import { Is } from './shape.js';

export const entityType = oneOf(ENTITY_TYPES);
export const locales = optional(list(string(35)));

class DescriptorInput implements Descriptor {
  @Is(uuid) id!: string;
  @Is(name) name!: string;
  @Is(optional(text)) description?: string;
}

/** Present when a descriptor is read. Stored again, it only tells where the content is found. */
const asRead = optional(json);

class ContentDescriptorInput extends DescriptorInput {
  @Is(asRead) state?: unknown;
  @Is(asRead) revision?: unknown;
  @Is(asRead) branch?: unknown;
}

const mediaType = string(255, {
  test: /^[\w.+-]+\/[\w.+-]+( *;[ -~]*)?$/,
  complaint: 'must be a media type such as text/plain',
});

export class ResourceInput extends ContentDescriptorInput {
  @Is(optional(mediaType)) mediaType?: string;
  @Is(ignored) size?: unknown;
  @Is(asRead) sha256?: unknown;
}

export class IconInput extends ContentDescriptorInput {
  @Is(asRead) dimensions?: unknown;
}

class DimensionInput implements Dimension {
  @Is(integer(1)) width!: number;
  @Is(integer(1)) height!: number;
}

export const dimension = either('must be { width, height }, or an index into the dimensions', [
  [isRecord, nested(() => DimensionInput)],
  [(value) => typeof value === 'number', serial],
]);

class EntryInput implements ConfigurationEntry {
  @Is(oneOf(VALUE_TYPES)) type!: ValueType;
  @Is(optional(flag)) required?: boolean;
  @Is(optional(text)) description?: string;
  @Is(optional(list(json, 1))) oneOf?: Json[];
  @Is(optional(number)) min?: number;
  @Is(optional(number)) max?: number;
}

class ValueInput implements ConfigurationValue {
  @Is(json) value!: Json;
  @Is(optional(flag)) fixed?: boolean;
}

class ParameterInput implements Parameter {
  @Is(name) name!: string;
  @Is(oneOf(['in', 'out'])) direction!: 'in' | 'out';
  @Is(oneOf(VALUE_TYPES)) type!: ValueType;
  @Is(optional(flag)) optional?: boolean;
}

export class DefinitionInput extends DescriptorInput implements Definition {
  @Is(ignored) state?: unknown;
  @Is(ignored) revision?: unknown;
  @Is(oneOf(DEFINITION_KINDS)) kind!: DefinitionKind;
  @Is(optional(uuid)) parent?: string;
  @Is(optional(uuid)) icon?: string;
  @Is(optional(list(uuid))) resources?: string[];
  @Is(optional(name)) group?: string;
  @Is(optional(dictionary(nested(() => EntryInput)))) entries?: Record<string, ConfigurationEntry>;
  @Is(optional(dictionary(nested(() => ValueInput)))) values?: Record<string, ConfigurationValue>;
  @Is(optional(list(nested(() => ParameterInput)))) parameters?: Parameter[];
  @Is(optional(oneOf(PARAMETER_POLICIES))) parameterPolicy?: ParameterPolicy;
}

class ResolutionInput implements Resolution {
  @Is(uuid) id!: string;
  @Is(optional(text)) attribute?: string;
  @Is(oneOf(['branch', 'production'])) take!: 'branch' | 'production';
}

export const resolution = nested(() => ResolutionInput);
