import { isRecord } from './json.js';

function isRoot(prototype: object | null): prototype is null {
  // Another realm has an Object.prototype of its own.
  return (
    !prototype || (Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'hasOwnProperty'))
  );
}

/**
 * The fields of a caller's object, with those that it inherits and the getters of its class.
 * Undefined for what keeps its content out of sight, such as a Set or an instance with only private fields.
 */
export function visibleFields(value: unknown): [string, unknown][] | undefined {
  if (!isRecord(value)) return undefined;
  let prototype = Object.getPrototypeOf(value) as object | null;
  if (isRoot(prototype)) return Object.entries(value);
  const names = new Set(Object.keys(value));
  let hasMethods = false;
  for (; !isRoot(prototype); prototype = Object.getPrototypeOf(prototype) as object | null) {
    for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (property.get ?? (property.enumerable && typeof property.value !== 'function')) names.add(name);
      else hasMethods ||= name !== 'constructor';
    }
  }
  return names.size === 0 && hasMethods ? undefined : [...names].map((name) => [name, value[name]]);
}

/** The same, or the entries of a Map whose keys are text. */
export function namedEntries(value: unknown): [string, unknown][] | undefined {
  if (!(value instanceof Map)) return visibleFields(value);
  const entries = [...(value as Map<string, unknown>)];
  return entries.every(([key]) => typeof key === 'string') ? entries : undefined;
}
