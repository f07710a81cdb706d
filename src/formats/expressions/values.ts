import { FeelDate, FeelDateTime, FeelDuration, FeelTime } from 'feelin';
import type { Scope } from '../../domain/process/model/expressions.js';
import { fitsType } from '../../domain/values.js';
import type { Work } from './work.js';

/** The value of a `date` element. It is a point in time where one is wanted, and its text elsewhere. */
export class DateText {
  readonly instant: number;

  constructor(readonly text: string) {
    this.instant = Date.parse(text);
  }

  /** Text without an offset is taken as UTC, never as the machine's zone. */
  static spelledBy(text: string): DateText | undefined {
    if (text.length > 40) return undefined;
    const zoned = /T[\d:.]+$/.test(text) ? `${text}Z` : text;
    return fitsType(zoned, 'date') ? new DateText(zoned) : undefined;
  }
}

/** An end that is null is unbounded. */
export class Range {
  constructor(
    readonly start: Value,
    readonly end: Value,
    readonly startIncluded = true,
    readonly endIncluded = true,
  ) {}
}

export class Closure {
  constructor(
    readonly parameters: string[],
    readonly call: (values: Value[]) => Value,
  ) {}
}

export interface Context {
  [key: string]: Value;
}

export type Temporal = FeelDate | FeelDateTime | FeelTime | FeelDuration;
export type Value =
  null | boolean | number | string | Value[] | Context | DateText | Temporal | Range | Closure;

export function isContext(value: unknown): value is Context {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function isTemporal(value: unknown): value is Temporal {
  return (
    value instanceof FeelDate ||
    value instanceof FeelDateTime ||
    value instanceof FeelTime ||
    value instanceof FeelDuration
  );
}

/** The name that FEEL has for the value's type. */
export function typeOf(value: Value): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value;
  if (Array.isArray(value)) return 'list';
  if (isContext(value)) return 'context';
  if (value instanceof DateText) return value.text.includes('T') ? 'date and time' : 'date';
  if (value instanceof FeelDate) return 'date';
  if (value instanceof FeelDateTime) return 'date and time';
  if (value instanceof FeelTime) return 'time';
  if (value instanceof FeelDuration) return 'duration';
  return value instanceof Range ? 'range' : 'function';
}

export function describe(value: Value): string {
  return value === null ? 'null' : `a ${typeOf(value)}`;
}

export function asText<T>(value: T | DateText): T | string {
  return value instanceof DateText ? value.text : value;
}

const STEPS_PER_ENTRY = 8;

export function entriesOf(context: Context, work: Work): [string, Value][] {
  const keys = Object.keys(context);
  work.charge(keys.length * STEPS_PER_ENTRY);
  return keys.map((key) => [key, context[key] ?? null]);
}

/** A key such as `__proto__` becomes an entry like any other. */
export function contextOf(entries: [string, Value][], work: Work): Context {
  for (const [key] of entries) work.chargeText(key.length);
  work.charge(entries.length * STEPS_PER_ENTRY);
  return Object.fromEntries(entries);
}

/** Reads each variable of the scope once. */
export function variablesOf(scope: Scope): (name: string) => Value {
  const read = new Map<string, Value>();
  return (name) => {
    let value = read.get(name);
    if (value === undefined) {
      value = scope.valueOf(name) ?? null;
      if (typeof value === 'string' && scope.isDate(name) && fitsType(value, 'date'))
        value = new DateText(value);
      read.set(name, value);
    }
    return value;
  };
}
