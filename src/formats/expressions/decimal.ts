import type { Work } from './work.js';

// A number stands for the shortest decimal that prints it. Operations work on those digits and round once, at the
// end. A number of more than 15 digits, such as 1 / 3, is an approximation already and stays with floating point.

interface Decimal {
  digits: bigint;
  exponent: number;
}

export type Rounding = 'floor' | 'ceiling' | 'up' | 'down' | 'half up' | 'half down' | 'half even';

const STEPS_PER_CONVERSION = 6;
const QUOTIENT_DIGITS = 50;
const LARGEST_EXACT_POWER = 64;
const { isSafeInteger } = Number;

function decimalOf(value: number, work: Work): Decimal {
  const text = String(value);
  const e = text.indexOf('e');
  const mantissa = e < 0 ? text : text.slice(0, e);
  const point = mantissa.indexOf('.');
  const exponent = (e < 0 ? 0 : Number(text.slice(e + 1))) - (point < 0 ? 0 : mantissa.length - point - 1);
  work.charge(STEPS_PER_CONVERSION + (Math.abs(exponent) >> 2));
  return { digits: BigInt(point < 0 ? mantissa : mantissa.replace('.', '')), exponent };
}

function exactly(value: number, work: Work): Decimal | undefined {
  const decimal = decimalOf(value, work);
  const short = decimal.digits < 1_000_000_000_000_000n && decimal.digits > -1_000_000_000_000_000n;
  return short || isSafeInteger(value) ? decimal : undefined;
}

function scaled({ digits, exponent }: Decimal, to: number): bigint {
  return exponent === to ? digits : digits * 10n ** BigInt(exponent - to);
}

function plus(a: Decimal, b: Decimal): Decimal {
  const exponent = Math.min(a.exponent, b.exponent);
  return { digits: scaled(a, exponent) + scaled(b, exponent), exponent };
}

function numberOf({ digits, exponent }: Decimal): number {
  return finite(Number(`${digits}e${exponent}`));
}

export function finite(value: number): number {
  if (Math.abs(value) === Infinity)
    throw new Error('a number passed the budget of size, which is about 1.8e308');
  return value === 0 ? 0 : value;
}

function operation(float: (a: number, b: number) => number, exact: (a: Decimal, b: Decimal) => Decimal) {
  return (a: number, b: number, work: Work): number => {
    if (isSafeInteger(a) && isSafeInteger(b)) return finite(float(a, b));
    const left = exactly(a, work);
    const right = exactly(b, work);
    work.charge(STEPS_PER_CONVERSION);
    return left && right ? numberOf(exact(left, right)) : finite(float(a, b));
  };
}

export const add = operation((a, b) => a + b, plus);

export const subtract = (a: number, b: number, work: Work) => add(a, -b, work);

export const multiply = operation(
  (a, b) => a * b,
  (a, b) => ({ digits: a.digits * b.digits, exponent: a.exponent + b.exponent }),
);

/** The divisor must not be zero. */
export const divide = operation(
  (a, b) => a / b,
  (a, b) => ({
    digits: scaled(a, a.exponent - QUOTIENT_DIGITS) / b.digits,
    exponent: a.exponent - QUOTIENT_DIGITS - b.exponent,
  }),
);

/** It has the sign of the dividend. The divisor must not be zero. */
export const remainder = operation(
  (a, b) => a % b,
  (a, b) => {
    const exponent = Math.min(a.exponent, b.exponent);
    return { digits: scaled(a, exponent) % scaled(b, exponent), exponent };
  },
);

/** NaN where there is no real power. */
export function power(base: number, times: number, work: Work): number {
  const whole = Number.isInteger(times) && Math.abs(times) <= LARGEST_EXACT_POWER;
  const decimal = whole && base !== 0 ? exactly(base, work) : undefined;
  if (!decimal) return finite(base ** times);
  work.charge(10 + 5 * Math.abs(times));
  const digits = decimal.digits ** BigInt(Math.abs(times));
  const exponent = decimal.exponent * times;
  if (times >= 0) return numberOf({ digits, exponent });
  const places = String(digits).length + QUOTIENT_DIGITS;
  return numberOf({ digits: 10n ** BigInt(places) / digits, exponent: exponent - places });
}

export function sum(values: number[], work: Work): number {
  let float = 0;
  let whole = true;
  for (const value of values) {
    float += value;
    whole &&= isSafeInteger(value) && isSafeInteger(float);
  }
  if (whole) return float;
  let total: Decimal = { digits: 0n, exponent: 0 };
  for (const value of values) {
    const decimal = exactly(value, work);
    if (!decimal) return finite(float);
    work.charge(Math.abs(total.exponent) >> 2);
    total = plus(total, decimal);
  }
  return numberOf(total);
}

export function round(value: number, places: number, mode: Rounding, work: Work): number {
  const decimal = decimalOf(value, work);
  const exponent = Math.min(-Math.trunc(places), 400);
  if (exponent <= decimal.exponent) return value;
  work.charge(STEPS_PER_CONVERSION + ((exponent - decimal.exponent) >> 2));
  const unit = 10n ** BigInt(exponent - decimal.exponent);
  const sign = value < 0 ? -1n : 1n;
  const kept = decimal.digits / unit;
  const twiceTheRest = 2n * sign * (decimal.digits % unit);
  const awayFromZero = {
    floor: value < 0,
    ceiling: value > 0,
    up: true,
    down: false,
    'half up': twiceTheRest >= unit,
    'half down': twiceTheRest > unit,
    'half even': twiceTheRest > unit || (twiceTheRest === unit && kept % 2n !== 0n),
  }[mode];
  return numberOf({ digits: twiceTheRest > 0n && awayFromZero ? kept + sign : kept, exponent });
}
