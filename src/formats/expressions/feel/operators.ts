import { FeelDate, FeelDateTime, FeelDuration, FeelTime } from 'feelin';
import { own } from '../../../domain/json.js';
import { compare, equals, orderOf, satisfies } from '../comparison.js';
import { add, divide, multiply, power, subtract } from '../decimal.js';
import {
  asTemporal,
  CALENDAR_STEPS,
  durationOf,
  lengthOf,
  millisecondsOf,
  shift,
  ZONE_STEPS,
} from '../temporal.js';
import {
  asText,
  Closure,
  DateText,
  describe,
  isContext,
  isTemporal,
  Range,
  typeOf,
  type Value,
} from '../values.js';
import type { Work } from '../work.js';
import type { Type } from './syntax.js';

function onNumbers(operator: string, a: number, b: number, work: Work): number | null {
  if (operator === '+') return add(a, b, work);
  if (operator === '-') return subtract(a, b, work);
  if (operator === '*') return multiply(a, b, work);
  if (operator === '/') return b === 0 ? work.unknown('it divides by zero') : divide(a, b, work);
  const result = power(a, b, work);
  return Number.isNaN(result) ? work.unknown('a power has no real value') : result;
}

const isPoint = (value: Value) =>
  value instanceof FeelDate || value instanceof FeelDateTime || value instanceof FeelTime;

function onDuration(operator: string, a: FeelDuration, b: Value, work: Work): Value | undefined {
  if (isPoint(b)) return operator === '+' ? shift(b, a, 1, work) : undefined;
  const alike = b instanceof FeelDuration && a.yearsMonths === b.yearsMonths;
  const allowed = alike ? ['+', '-', '/'] : typeof b === 'number' ? ['*', '/'] : [];
  if (!allowed.includes(operator)) return undefined;
  const length = onNumbers(operator, lengthOf(a, work), alike ? lengthOf(b, work) : Number(b), work);
  return length === null || (alike && operator === '/') ? length : durationOf(length, a.yearsMonths, work);
}

function onTemporals(operator: string, a: Value, b: Value, work: Work): Value | undefined {
  if (a instanceof FeelDuration) return onDuration(operator, a, b, work);
  if (b instanceof FeelDuration && (operator === '*' || operator === '+'))
    return onDuration(operator, b, a, work);
  if (operator !== '-' || !isPoint(a)) return undefined;
  if (b instanceof FeelDuration) return shift(a, b, -1, work);
  if (!isPoint(b) || a instanceof FeelTime !== b instanceof FeelTime) return undefined;
  return durationOf(millisecondsOf(a, work) - millisecondsOf(b, work), false, work);
}

export function calculate(operator: string, a: Value, b: Value, work: Work): Value {
  if (typeof a === 'number' && typeof b === 'number') return onNumbers(operator, a, b, work);
  const left = asText(a);
  const right = asText(b);
  if (operator === '+' && typeof left === 'string' && typeof right === 'string') {
    work.chargeText(left.length + right.length);
    return left + right;
  }
  const result = onTemporals(operator, asTemporal(a, work), asTemporal(b, work), work);
  return result === undefined
    ? work.unknown(`${operator} does not take ${describe(a)} and ${describe(b)}`)
    : result;
}

export function relate(operator: string, a: Value, b: Value, work: Work): boolean | null {
  if (operator === '=' || operator === '!=') {
    const equal = equals(a, b, work);
    if (equal === null) return work.unknown(`${describe(a)} cannot be compared with ${describe(b)}`);
    return equal === (operator === '=');
  }
  const order = compare(a, b, work);
  return order === null ? null : satisfies(order, operator);
}

/** The ends may come in either order. */
export function isWithin(value: Value, range: Range, work: Work): boolean | null {
  const { start, end, startIncluded, endIncluded } = range;
  if (start === null && end === null) return work.unknown('a range has no ends');
  if (value instanceof Range) {
    const holds = (point: Value, included: boolean, unbounded: boolean) =>
      point === null ? unbounded : isWithin(point, included ? range : new Range(start, end), work);
    return (
      holds(value.start, value.startIncluded, start === null) &&
      holds(value.end, value.endIncluded, end === null)
    );
  }
  const direction = (orderOf(start, end, work) ?? 0) > 0 ? -1 : 1;
  const fromStart = start === null ? 1 : compare(value, start, work);
  const toEnd = end === null ? 1 : compare(end, value, work);
  if (fromStart === null || toEnd === null) return null;
  return (
    (fromStart === 0 ? startIncluded : fromStart * direction > 0) &&
    (toEnd === 0 ? endIncluded : toEnd * direction > 0)
  );
}

/** FEEL's `in`: whether the value passes one of the tests. */
export function passes(value: Value, tests: Value[], work: Work): boolean | null {
  let unknown = false;
  for (const test of tests) {
    work.charge(1);
    let passed: Value;
    if (test instanceof Range) passed = isWithin(value, test, work);
    else if (test instanceof Closure) passed = test.call([value]);
    else passed = equals(test, value, work) === true;
    if (passed === true) return true;
    unknown ||= passed !== false;
  }
  return unknown ? null : false;
}

const TEMPORAL_PROPERTIES = new Set([
  ...'year month day weekday hour minute second timezone years months days hours minutes seconds'.split(' '),
  'time offset',
]);

export function propertyOf(target: Value, name: string, work: Work): Value {
  work.enter();
  work.charge(Array.isArray(target) ? 4 : 1);
  if (Array.isArray(target)) return work.leave(target.map((item) => propertyOf(item, name, work)));
  let found: Value | undefined;
  if (isContext(target)) found = own(target, name);
  else if (target instanceof Range) {
    const { start, end, startIncluded, endIncluded } = target;
    found = own({ start, end, 'start included': startIncluded, 'end included': endIncluded }, name);
  } else if (TEMPORAL_PROPERTIES.has(name) && (isTemporal(target) || target instanceof DateText)) {
    work.charge(name === 'time offset' ? ZONE_STEPS : CALENDAR_STEPS / 20);
    found = (asTemporal(target, work) as Record<string, Value> | null)?.[name];
  }
  return work.leave(found === undefined ? work.unknown(`${describe(target)} has no "${name}"`) : found);
}

export function isInstance(value: Value, type: Type, work: Work): boolean {
  const fits = (part: Value, partType: Type) => {
    work.enter();
    return work.leave(part === null || isInstance(part, partType, work));
  };
  if ('item' in type) return Array.isArray(value) && value.every((item) => fits(item, type.item));
  if ('entries' in type) {
    return (
      isContext(value) &&
      type.entries.every(([key, entry]) => Object.hasOwn(value, key) && fits(value[key] ?? null, entry))
    );
  }
  if (type.name === 'Any' || type.name === 'Null') return (value === null) === (type.name === 'Null');
  if (value instanceof FeelDuration && type.name.endsWith(' duration')) {
    return value.yearsMonths === type.name.startsWith('years');
  }
  return typeOf(value) === type.name;
}
