import { FeelDate, FeelDateTime, FeelTime } from 'feelin';
import { millisecondsOf } from './temporal.js';
import {
  asText,
  DateText,
  describe,
  entriesOf,
  isContext,
  isTemporal,
  Range,
  typeOf,
  type Value,
} from './values.js';
import type { Work } from './work.js';

function instantOf(value: Value, work: Work): number | undefined {
  if (value instanceof DateText) return value.instant;
  if (value instanceof FeelDate || value instanceof FeelDateTime) return millisecondsOf(value, work);
  if (typeof value !== 'string') return undefined;
  work.charge(25);
  return DateText.spelledBy(value)?.instant;
}

/** Negative if the first comes first, zero if neither does, and undefined if the two have no order. */
export function orderOf(first: Value, second: Value, work: Work): number | undefined {
  if (typeof first === 'number' && typeof second === 'number') return first - second;
  if (first instanceof DateText || second instanceof DateText) {
    const from = instantOf(first, work);
    const to = instantOf(second, work);
    if (from !== undefined && to !== undefined) return from - to;
  }
  const a = asText(first);
  const b = asText(second);
  if (typeof a === 'string' && typeof b === 'string') {
    work.chargeText(Math.min(a.length, b.length));
    return a < b ? -1 : Number(a > b);
  }
  if (!isTemporal(a) || !isTemporal(b) || typeOf(a) !== typeOf(b)) return undefined;
  return millisecondsOf(a, work) - millisecondsOf(b, work);
}

/** As `orderOf`, but it notes why there is no order. */
export function compare(a: Value, b: Value, work: Work): number | null {
  return orderOf(a, b, work) ?? work.unknown(`${describe(a)} and ${describe(b)} have no order`);
}

export function satisfies(order: number, operator: string): boolean {
  if (order === 0) return operator.length === 2;
  return order < 0 === operator.startsWith('<');
}

const isLocal = (value: Value) =>
  (value instanceof FeelTime || value instanceof FeelDateTime) && value.zone === null;

type Equality = (a: Value, b: Value, work: Work) => boolean | null;

function equalParts(a: Value, b: Value, work: Work, equal: Equality): boolean | null {
  if (a === null || b === null) return a === b;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => equal(item, b[index] ?? null, work));
  }
  if (isContext(a) && isContext(b)) {
    const entries = entriesOf(a, work);
    if (entries.length !== entriesOf(b, work).length) return false;
    return entries.every(([key, item]) => Object.hasOwn(b, key) && equal(item, b[key] ?? null, work));
  }
  if (a instanceof Range && b instanceof Range) {
    const sameBrackets = a.startIncluded === b.startIncluded && a.endIncluded === b.endIncluded;
    return sameBrackets && same(a.start, b.start, work) && same(a.end, b.end, work);
  }
  const order = orderOf(a, b, work);
  if (order === undefined) return typeOf(a) === typeOf(b) ? a === b : null;
  return order === 0 && (a instanceof DateText || b instanceof DateText || isLocal(a) === isLocal(b));
}

/** Equality in which values of unlike types differ. */
export function same(a: Value, b: Value, work: Work): boolean {
  work.enter();
  return work.leave(equalParts(a, b, work, same) === true);
}

/** FEEL's `=`: null for unlike types, but a list of one item stands for that item. */
export function equals(a: Value, b: Value, work: Work): boolean | null {
  work.enter();
  if (a === null || b === null || Array.isArray(a) === Array.isArray(b))
    return work.leave(equalParts(a, b, work, equals));
  return work.leave(equalParts(single(a) ?? a, single(b) ?? b, work, equals));
}

export function single(value: Value): Value {
  return Array.isArray(value) && value.length === 1 ? (value[0] ?? null) : value;
}
