import { FeelDateTime } from 'feelin';
import type { Json } from '../../domain/json.js';
import { MAX_VALUE_BYTES, MAX_VALUE_DEPTH } from '../../domain/limits.js';
import { isoWithOffset } from './temporal.js';
import { asText, describe, entriesOf, isContext, isTemporal, type Value } from './values.js';
import type { Work } from './work.js';

/** A copy as plain JSON. Lists can share their parts, so the size is counted on the way. */
export function toJson(result: Value, work: Work): Json {
  let bytes = 0;

  function grow(by: number): void {
    bytes += by;
    if (bytes > MAX_VALUE_BYTES) throw new Error(`its result passed the budget of ${MAX_VALUE_BYTES} bytes`);
  }

  function scalar<T extends string | number | boolean | null>(value: T): T {
    const size = typeof value === 'string' ? Buffer.byteLength(JSON.stringify(value)) : String(value).length;
    work.chargeText(size);
    grow(size);
    return value;
  }

  function open(members: number, depth: number): void {
    if (depth >= MAX_VALUE_DEPTH)
      throw new Error(`its result passed the budget of ${MAX_VALUE_DEPTH} nested levels`);
    work.charge(1 + members);
    grow(1 + Math.max(1, members));
  }

  function copy(given: Value, depth: number): Json {
    const value = asText(given);
    if (value === null || typeof value !== 'object') return scalar(value === 0 ? 0 : value);
    if (Array.isArray(value)) {
      open(value.length, depth);
      return value.map((item) => copy(item, depth + 1));
    }
    if (isContext(value)) {
      const entries = entriesOf(value, work);
      open(entries.length, depth);
      grow(entries.length);
      return Object.fromEntries(entries.map(([key, item]) => [scalar(key), copy(item, depth + 1)]));
    }
    if (value instanceof FeelDateTime) return scalar(isoWithOffset(value, work));
    if (isTemporal(value)) return scalar(value.toString());
    throw new Error(`its result holds ${describe(value)}, which cannot be stored`);
  }

  return copy(result, 0);
}
