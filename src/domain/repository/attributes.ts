import { same } from '../json.js';
import type { Entity } from './entity.js';

/** The attributes that hold parts, which are compared and merged one by one. */
const TABLES = ['entries', 'values', 'images'];

/** An entity as flat attributes, such as `description`, `values.dose` or `images.16x16`. */
export type Attributes = Map<string, unknown>;

export function attributesOf(entity: Entity | undefined): Attributes {
  const { id, type, ...rest } = entity ?? {};
  return new Map(
    Object.entries<unknown>(rest).flatMap(([attribute, value]): [string, unknown][] =>
      TABLES.includes(attribute)
        ? Object.entries(value ?? {}).map(([key, part]) => [`${attribute}.${key}`, part])
        : [[attribute, value]],
    ),
  );
}

export function entityFrom({ id, type }: Entity, attributes: Attributes): Entity {
  const present = [...attributes].filter(([, value]) => value !== undefined);
  const tables = TABLES.flatMap((table) => {
    const parts = present.filter(([attribute]) => attribute.startsWith(`${table}.`));
    const isNeeded = parts.length > 0 || (table === 'images' && type === 'icon');
    return isNeeded
      ? [[table, Object.fromEntries(parts.map(([key, part]) => [key.slice(table.length + 1), part]))]]
      : [];
  });
  const whole = present.filter(([attribute]) => !attribute.includes('.'));
  return Object.fromEntries([['type', type], ['id', id], ...whole, ...tables]) as Entity;
}

export function differing(a: Attributes, b: Attributes): string[] {
  return [...new Set([...a.keys(), ...b.keys()])].filter((key) => !same(a.get(key), b.get(key))).sort();
}
