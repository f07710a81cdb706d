import { addPeriods, meanLength, readMoment, readPeriod, type Moment, type Period } from './calendar.js';

export interface Cycle {
  times: number;
  start?: Moment;
  period: Period;
  /** Nothing is due after it. */
  end: number;
}

/** `R` or `R3`, then a period with or without a start before it and an end after it, or the first period's two ends. */
export function readCycle(text: string, zone: string): Cycle | undefined {
  // A zone in brackets has a slash of its own.
  const [head = '', ...parts] = text.split(/\/(?![^[]*\])/);
  if (!/^R(\d*|-1)$/i.test(head)) return undefined;
  const times = /^R\d/i.test(head) ? Number(head.slice(1)) : Infinity;
  const start = readMoment(parts[0] ?? '', zone);
  const [length = '', last, ...rest] = parts.slice(start ? 1 : 0);
  const period = readPeriod(length) ?? between(start, readMoment(length, zone));
  const end = last === undefined ? Infinity : readMoment(last, zone)?.time;
  return period && end !== undefined && !rest.length ? { times, start, period, end } : undefined;
}

const between = (start?: Moment, end?: Moment): Period | undefined =>
  start && end && { months: 0, days: 0, millis: end.time - start.time };

/** The fewest periods that lead from `origin` past `time`. It does not walk them, since there may be billions. */
export function periodsPast(origin: Moment, period: Period, time: number): number {
  let count = Math.max(0, Math.floor((time - origin.time) / meanLength(period)));
  while (count > 0 && addPeriods(origin, period, count - 1) > time) count--;
  while (addPeriods(origin, period, count) <= time) count++;
  return count;
}
