import { excerpt } from '../../../domain/json.js';
import { orderOf, same, satisfies } from '../comparison.js';
import { add, divide, finite, multiply, remainder, subtract } from '../decimal.js';
import { toJson } from '../result.js';
import { asText, describe, entriesOf, isContext, type Value } from '../values.js';
import type { Work } from '../work.js';

const NUMERAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

function refuse(value: Value, wanted: string): never {
  const shown = typeof value === 'object' ? describe(value) : excerpt(value);
  throw new Error(`${shown} is not ${wanted}`);
}

export function toBoolean(value: Value): boolean {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string') return value.length === 4 && value.toLowerCase() === 'true';
  return value === null ? false : refuse(value, 'true or false');
}

export function toNumber(value: Value, work: Work): number {
  if (typeof value === 'number') return value;
  if (value === null || value === '') return 0;
  if (typeof value !== 'string') refuse(value, 'a number');
  work.chargeText(value.length);
  return NUMERAL.test(value.trim()) ? finite(Number(value)) : refuse(value, 'a number');
}

/** Lists and maps are written as JSON. */
export function toText(given: Value, work: Work): string {
  const value = asText(given) ?? '';
  const text = typeof value === 'object' ? JSON.stringify(toJson(value, work)) : String(value);
  work.chargeText(text.length);
  return text;
}

export function isEmpty(value: Value, work: Work): boolean {
  if (isContext(value)) return entriesOf(value, work).length === 0;
  return value === null || value === '' || (Array.isArray(value) && value.length === 0);
}

const either = (type: string, a: Value, b: Value) => typeof a === type || typeof b === type;

export function areEqual(a: Value, b: Value, work: Work): boolean {
  if (a === null || b === null) return a === b;
  if (either('number', a, b)) return toNumber(a, work) === toNumber(b, work);
  if (either('boolean', a, b)) return toBoolean(a) === toBoolean(b);
  const order = orderOf(a, b, work);
  if (order !== undefined) return order === 0;
  return either('string', a, b) ? toText(a, work) === toText(b, work) : same(a, b, work);
}

export function orderBetween(a: Value, b: Value, work: Work): number {
  if (either('number', a, b)) return toNumber(a, work) - toNumber(b, work);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  const order =
    orderOf(a, b, work) ??
    (either('string', a, b) ? orderOf(toText(a, work), toText(b, work), work) : undefined);
  if (order === undefined) throw new Error(`${describe(a)} and ${describe(b)} have no order`);
  return order;
}

const ARITHMETIC = new Map(
  Object.entries({ '+': add, '-': subtract, '*': multiply, '/': divide, '%': remainder }),
);

/** Any binary operator but `&&` and `||`. */
export function operate(operator: string, a: Value, b: Value, work: Work): Value {
  if (operator === '+=') return toText(a, work) + toText(b, work);
  if (operator === '==' || operator === '!=') return areEqual(a, b, work) === (operator === '==');
  const calculate = ARITHMETIC.get(operator);
  if (!calculate) {
    if (a === null || b === null) return a === b && satisfies(0, operator);
    return satisfies(orderBetween(a, b, work), operator);
  }
  if (a === null && b === null) return 0;
  const left = toNumber(a, work);
  const right = toNumber(b, work);
  if (right === 0 && (operator === '/' || operator === '%')) throw new Error('it divides by zero');
  return calculate(left, right, work);
}
