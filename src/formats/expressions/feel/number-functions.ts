import { FeelDuration } from 'feelin';
import { add, divide, finite, multiply, remainder, round, sum, type Rounding } from '../decimal.js';
import { durationOf, lengthOf } from '../temporal.js';
import type { Value } from '../values.js';
import type { Work } from '../work.js';
import {
  any,
  borrowAll,
  define,
  number,
  optional,
  overItems,
  type Builtin,
  type Builtins,
} from './builtin.js';
import { tally } from './list-functions.js';

function rounding(mode: Rounding, scale = optional(number, 0)): Builtin {
  return define({ n: number, scale }, (given, work) => round(given.n, given.scale, mode, work));
}

function statistic(fewest: number, body: (values: number[], work: Work) => Value): Builtin {
  return overItems((items, work) =>
    items.length >= fewest && items.every((item) => typeof item === 'number') ? body(items, work) : null,
  );
}

const mean = (values: number[], work: Work) => divide(sum(values, work), values.length, work);

function ascending(values: number[], work: Work): number[] {
  work.charge(4 * values.length);
  return Array.from(Float64Array.from(values).sort());
}

export const NUMBER_FUNCTIONS: Builtins = {
  ...borrowAll('sqrt, log, exp, odd, even', (value) => value),
  decimal: rounding('half even', number),
  floor: rounding('floor'),
  ceiling: rounding('ceiling'),
  'round up': rounding('up'),
  'round down': rounding('down'),
  'round half up': rounding('half up'),
  'round half down': rounding('half down'),
  abs: define({ n: any }, ({ n }, work) => {
    if (n instanceof FeelDuration) return durationOf(Math.abs(lengthOf(n, work)), n.yearsMonths, work);
    return typeof n === 'number' ? Math.abs(n) : null;
  }),
  modulo: define({ dividend: number, divisor: number }, ({ dividend, divisor }, work) => {
    if (divisor === 0) return null;
    const rest = remainder(dividend, divisor, work);
    return rest !== 0 && rest < 0 !== divisor < 0 ? add(rest, divisor, work) : rest;
  }),
  sum: statistic(1, sum),
  mean: statistic(1, mean),
  product: statistic(1, (values, work) => values.reduce((a, b) => multiply(a, b, work))),
  median: statistic(1, (values, work) => {
    const middle = (values.length - 1) / 2;
    return mean(ascending(values, work).slice(Math.floor(middle), Math.ceil(middle) + 1), work);
  }),
  stddev: statistic(2, (values, work) => {
    const centre = mean(values, work);
    return finite(
      Math.sqrt(values.reduce((total, value) => total + (value - centre) ** 2, 0) / (values.length - 1)),
    );
  }),
  mode: statistic(0, (values, work) => {
    const counts = [...tally(ascending(values, work), work)];
    const most = counts.reduce((highest, [, count]) => Math.max(highest, count), 0);
    return counts.filter(([, count]) => count === most).map(([value]) => value);
  }),
};
