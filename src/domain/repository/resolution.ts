import { plain } from '../json.js';
import { parameterKey } from './declarations.js';
import {
  find,
  type Definition,
  type DefinitionEntity,
  type DefinitionKind,
  type Entity,
  type EntityState,
  type Lookup,
  type Seen,
} from './entity.js';

export const PARENT_KIND: Record<DefinitionKind, DefinitionKind | undefined> = {
  component: undefined,
  operation: 'component',
  activity: 'operation',
};

const WHOLE_ATTRIBUTES = ['description', 'icon', 'resources', 'group', 'parameterPolicy'] as const;

export interface Merged extends Definition {
  resources: NonNullable<Definition['resources']>;
  entries: NonNullable<Definition['entries']>;
  values: NonNullable<Definition['values']>;
  parameters: NonNullable<Definition['parameters']>;
  /** The ID of the definition behind each attribute: `icon`, `values.dose`, `parameters.in:patient`. */
  origins: Record<string, string>;
}

export interface ResolvedActivity extends Merged {
  /** The worst state along the chain, its icon and its resources. */
  state: EntityState;
  revision: number;
  /** From the component down to the definition itself. */
  chain: { id: string; name: string; kind: DefinitionKind; state: EntityState; revision: number }[];
  /** The IDs of the parts that bar its use: their version here, or their latest, was explicitly outdated. */
  outdated: string[];
}

/** A definition with its ancestors before it, as far as they exist and are of the right kind. */
export function chainOf(lookup: Lookup, seen: Seen<DefinitionEntity>): Seen<DefinitionEntity>[] {
  const { parent, kind } = seen.entity;
  const above = parent === undefined ? undefined : find(lookup, 'definition', parent);
  return above && above.entity.kind === PARENT_KIND[kind] ? [...chainOf(lookup, above), seen] : [seen];
}

/** What the last definition of a chain amounts to: of each attribute, the nearest declaration wins. */
export function merge(chain: Definition[], { id, name, kind, parent }: Definition): Merged {
  const origins: Record<string, string> = {};
  const byKey = <T>(attribute: string, partsOf: (definition: Definition) => [string, T][]) => {
    const parts = new Map<string, T>();
    for (const definition of chain) {
      for (const [key, part] of partsOf(definition)) {
        parts.set(key, part);
        origins[`${attribute}.${key}`] = definition.id;
      }
    }
    return parts;
  };
  const merged: Merged = {
    ...{ id, name, kind, parent, origins, resources: [] },
    entries: Object.fromEntries(byKey('entries', ({ entries }) => Object.entries(entries ?? {}))),
    values: Object.fromEntries(byKey('values', ({ values }) => Object.entries(values ?? {}))),
    parameters: [
      ...byKey('parameters', ({ parameters = [] }) => parameters.map((p) => [parameterKey(p), p])).values(),
    ],
  };
  for (const attribute of WHOLE_ATTRIBUTES) {
    const source = chain.findLast((definition) => definition[attribute] !== undefined);
    if (!source) continue;
    Object.assign(merged, { [attribute]: source[attribute] });
    origins[attribute] = source.id;
  }
  return merged;
}

/** The merged definition, and all that it is made of: its chain, then its icon and resources. */
export function assemble(lookup: Lookup, seen: Seen<DefinitionEntity>) {
  const chain = chainOf(lookup, seen);
  const definitions = chain.map(({ entity }) => entity);
  const merged = merge(definitions, seen.entity);
  const used = [...(merged.icon ? [merged.icon] : []), ...merged.resources].flatMap((id) => lookup(id) ?? []);
  const parts: Seen[] = [...chain, ...used];
  return { chain, merged, parts };
}

/** The parts that stand against a new use. Resolving, binding and releasing all ask here. */
export function barredAmong(parts: Seen[]): Entity[] {
  return parts.filter(({ barred }) => barred).map(({ entity }) => entity);
}

const WORST_FIRST: EntityState[] = ['OUTDATED', 'IN_DEVELOPMENT'];

export function resolve(lookup: Lookup, seen: Seen<DefinitionEntity>): ResolvedActivity {
  const { chain, merged, parts } = assemble(lookup, seen);
  return plain({
    ...merged,
    state: WORST_FIRST.find((state) => parts.some((part) => part.state === state)) ?? 'IN_PRODUCTION',
    revision: seen.revision,
    chain: chain.map(({ entity: { id, name, kind }, state, revision }) => ({
      id,
      name,
      kind,
      state,
      revision,
    })),
    outdated: barredAmong(parts).map(({ id }) => id),
  });
}
