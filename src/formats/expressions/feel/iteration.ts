import { type FeelDate, parseDate } from 'feelin';
import { CALENDAR_STEPS, millisecondsOf } from '../temporal.js';
import { type DateText, Range, typeOf, type Value } from '../values.js';
import type { Work } from '../work.js';

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const DAY_MS = 86_400_000;

function* count(range: Range, from: number, to: number, itemAt: (place: number) => Value): Generator<Value> {
  const step = from > to ? -1 : 1;
  const distance = Math.abs(to - from);
  for (
    let taken = range.startIncluded ? 0 : 1;
    range.endIncluded ? taken <= distance : taken < distance;
    taken++
  ) {
    yield itemAt(from + taken * step);
  }
}

const isLetter = (value: Value): value is string => typeof value === 'string' && /^[a-z]$/i.test(value);
const isDay = (value: Value): value is FeelDate | DateText => typeOf(value) === 'date';

/** The items of a list, or of a range of numbers, letters or days. A range is never built as a whole. */
export function itemsOf(value: Value, work: Work): Iterable<Value> | undefined {
  if (Array.isArray(value)) return value;
  if (!(value instanceof Range)) return undefined;
  const { start, end } = value;
  work.charge(4);
  if (typeof start === 'number' && typeof end === 'number') {
    // The whole range is paid for at once, so a vast one fails wherever its first match lies.
    work.charge(Math.ceil(Math.abs(end - start)));
    return count(value, start, end, (place) => place);
  }
  if (isLetter(start) && isLetter(end)) {
    return count(value, LETTERS.indexOf(start), LETTERS.indexOf(end), (place) => LETTERS.charAt(place));
  }
  if (!isDay(start) || !isDay(end)) return undefined;
  return count(value, millisecondsOf(start, work) / DAY_MS, millisecondsOf(end, work) / DAY_MS, (day) => {
    work.charge(CALENDAR_STEPS);
    return parseDate(new Date(day * DAY_MS).toISOString().replace(/T.*/, ''));
  });
}
