import { LRUCache } from 'lru-cache';
import type { Schedules, Timer } from '../domain/process/model/schedules.js';
import {
  addPeriods,
  EARLIEST,
  isZone,
  LATEST,
  meanLength,
  readMoment,
  readPeriod,
} from './schedules/calendar.js';
import { readCron } from './schedules/cron.js';
import { periodsPast, readCycle, type Cycle } from './schedules/cycle.js';

const MAX_LENGTH = 1000;

/** A timer that has been read. Its times are milliseconds. */
interface Schedule {
  first(since: number): number;
  next?(due: number, fired: number, after: number): { due: number; fired: number } | undefined;
}

const quoted = (text: string) => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

const refusal = (timer: string, reason: string, example: string) =>
  new Error(`the timer ${quoted(timer)} ${reason}; write one like ${example}`);

function cycleSchedule(text: string, { times, start, period, end }: Cycle, zone: string): Schedule {
  if (meanLength(period) < 1000) throw refusal(text, 'repeats in less than a second', '"R/PT1S"');
  const endsTooSoon = () => refusal(text, 'ends before it is first due', '"R3/P1D"');
  if (!times || (start && start.time > end)) throw endsTooSoon();
  const count = start && end < Infinity ? Math.min(times, periodsPast(start, period, end)) : times;
  return {
    first(since) {
      // A cycle that is over is overdue, as an instant in the past is.
      if (start) return addPeriods(start, period, Math.min(periodsPast(start, period, since - 1), count - 1));
      const due = addPeriods({ time: since, zone }, period, 1);
      if (due > end) throw endsTooSoon();
      return due;
    },
    next(last, firedSoFar, after) {
      const origin = start ?? { time: last, zone };
      const periods = periodsPast(origin, period, after);
      const due = addPeriods(origin, period, periods);
      const fired = start ? periods : firedSoFar + periods - 1;
      return fired < count && due <= end ? { due, fired } : undefined;
    },
  };
}

function cronSchedule(text: string, fields: string[], zone: string): Schedule {
  try {
    const first = readCron(fields, zone);
    return { first, next: (_due, fired, after) => ({ due: first(after), fired }) };
  } catch (error) {
    throw refusal(text, (error as Error).message, '"0 8 * * MON-FRI"');
  }
}

function read(text: string, zone: string): Schedule {
  if (text.length > MAX_LENGTH) throw refusal(text, `is longer than ${MAX_LENGTH} characters`, '"P3D"');
  if (!isZone(zone))
    throw new Error(`the zone ${quoted(zone)} is unknown; write one like "Europe/Berlin" or "UTC"`);
  const fields = text.split(/\s+/);
  // With a colon, the cron library would take the line for a date.
  if ([5, 6].includes(fields.length) && !text.includes(':')) return cronSchedule(text, fields, zone);
  const cycle = readCycle(text, zone);
  if (cycle) return cycleSchedule(text, cycle, zone);
  const period = readPeriod(text);
  if (period) return { first: (time) => addPeriods({ time, zone }, period, 1) };
  const moment = readMoment(text, zone);
  if (moment) return { first: () => moment.time };
  throw refusal(
    text,
    'cannot be read',
    '"P3D", "PT10M", "2030-01-31T08:00:00Z", "R3/PT1H" or "0 8 * * MON-FRI"',
  );
}

const known = new LRUCache<string, Schedule>({ max: 500 });

function scheduleOf({ timer, zone = 'UTC' }: Timer): Schedule {
  const key = JSON.stringify([timer.trim(), zone]);
  const schedule = known.get(key) ?? read(timer.trim(), zone);
  known.set(key, schedule);
  return schedule;
}

/**
 * ISO 8601 durations, instants and cycles, and cron lines. The `fired` that `next` gives counts the times before
 * its `due`, so what a cycle has missed uses up its repetitions.
 */
export const schedules: Schedules = {
  first(timer, since) {
    const due = scheduleOf(timer).first(Date.parse(since));
    if (due > LATEST) throw refusal(timer.timer, 'is due after the year 9999', '"P3D" or "2030-01-31"');
    if (due < EARLIEST) throw refusal(timer.timer, 'is due before the year 0', '"P3D" or "2030-01-31"');
    return new Date(due).toISOString();
  },

  next(timer, last, now) {
    const due = Date.parse(last.due);
    const next = scheduleOf(timer).next?.(due, last.fired, Math.max(due, Date.parse(now)));
    // The cycle ends with the calendar: to throw would undo the firing that asks for the next.
    return next && next.due <= LATEST
      ? { due: new Date(next.due).toISOString(), fired: next.fired }
      : undefined;
  },
};
