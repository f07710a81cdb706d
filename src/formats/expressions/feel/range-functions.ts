import { compare } from '../comparison.js';
import { Range, type Value } from '../values.js';
import type { Builtin, Builtins } from './builtin.js';

/** An end of a range. One that is left out lies a little to the inside of its value. */
type End = [value: Value, nudge: number];

function endsOf(value: Value): [End, End] {
  const range = value instanceof Range ? value : new Range(value, value);
  return [
    [range.start, range.startIncluded ? 0 : 1],
    [range.end, range.endIncluded ? 0 : -1],
  ];
}

/** How the ends of the first argument lie to those of the second: negative is before, zero is at. */
interface Layout {
  starts: number;
  ends: number;
  endToStart: number;
  startToEnd: number;
}

/** A point counts as a range of one value. */
function relation(holds: (layout: Layout) => boolean): Builtin {
  return (values, names, { work }) => {
    if (names) return work.unknown('the functions on ranges take no named arguments');
    if (values.length !== 2) return null;
    const [start, end] = endsOf(values[0] ?? null);
    const [otherStart, otherEnd] = endsOf(values[1] ?? null);
    const order = ([a, nudge]: End, [b, otherNudge]: End) => {
      const byValue = compare(a, b, work) ?? NaN;
      return byValue === 0 ? nudge - otherNudge : byValue;
    };
    work.charge(10);
    const layout = {
      starts: order(start, otherStart),
      ends: order(end, otherEnd),
      endToStart: order(end, otherStart),
      startToEnd: order(start, otherEnd),
    };
    return Object.values(layout).some(Number.isNaN) ? null : holds(layout);
  };
}

export const RANGE_FUNCTIONS: Builtins = {
  before: relation(({ endToStart }) => endToStart < 0),
  after: relation(({ startToEnd }) => startToEnd > 0),
  meets: relation(({ endToStart }) => endToStart === 0),
  'met by': relation(({ startToEnd }) => startToEnd === 0),
  overlaps: relation(({ endToStart, startToEnd }) => endToStart >= 0 && startToEnd <= 0),
  'overlaps before': relation(({ starts, ends, endToStart }) => starts < 0 && endToStart >= 0 && ends <= 0),
  'overlaps after': relation(({ starts, ends, startToEnd }) => starts > 0 && startToEnd <= 0 && ends >= 0),
  finishes: relation(({ starts, ends }) => ends === 0 && starts >= 0),
  'finished by': relation(({ starts, ends }) => ends === 0 && starts <= 0),
  includes: relation(({ starts, ends }) => starts <= 0 && ends >= 0),
  during: relation(({ starts, ends }) => starts >= 0 && ends <= 0),
  starts: relation(({ starts, ends }) => starts === 0 && ends <= 0),
  'started by': relation(({ starts, ends }) => starts === 0 && ends >= 0),
  coincides: relation(({ starts, ends }) => starts === 0 && ends === 0),
};
