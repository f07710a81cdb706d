import { createRequire } from 'node:module';
import type { Cron } from 'croner';
import { DAY, offsetAt, timeOf } from './calendar.js';

const MINUTE = 60_000;
/** The calendar repeats after 400 years, weekdays included. */
const ERA = 146_097 * DAY;

/** Reads a cron line into a function that gives its first time after another. Throws the reason. */
export function readCron(fields: string[], zone: string): (after: number) => number {
  const nextWall = readWallTimes(fields);
  const isHourly = ['*', '*/1', '0/1', '0-23'].includes(fields.at(-4) ?? '');

  function firstShowing(after: number): number {
    let wall = nextWall(after + offsetAt(after, zone));
    // In an hour that the clocks repeat, the times have been had.
    while (timeOf(wall, zone) <= after) wall = nextWall((Math.floor(wall / MINUTE) + 1) * MINUTE - 1);
    return timeOf(wall, zone);
  }

  function afterClocksGoBack(after: number): number {
    const offset = offsetAt(after + DAY, zone);
    if (offset >= offsetAt(after - DAY, zone)) return Infinity;
    const time = nextWall(after + offset) - offset;
    return offsetAt(time, zone) === offset ? time : Infinity;
  }

  // A line for every hour must not pause during the repeated one.
  return isHourly ? (after) => Math.min(firstShowing(after), afterClocksGoBack(after)) : firstShowing;
}

/** The library sees wall times only, so that cron lines and cycles meet a change of the clocks alike. */
function readWallTimes(fields: string[]): (after: number) => number {
  // Quartz counts from Sunday as 1, and Spring, which also has "?", from Monday.
  if (fields.includes('?') && /(^|[,-])\d/.test(fields.at(-1) ?? ''))
    throw new Error('numbers its weekdays, which beside "?" may count from Sunday or from Monday');
  const library = createRequire(import.meta.url)('croner') as { Cron: typeof Cron };
  let cron: Cron;
  try {
    cron = new library.Cron(fields.join(' '), { utcOffset: 0, sloppyRanges: true });
  } catch (cause) {
    throw new Error('has a field that cannot be read', { cause });
  }
  const nextWall = (after: number) => {
    // The library stops at the year 3000.
    const shift = Math.floor(after / ERA) * ERA;
    const next = cron.nextRun(new Date(after - shift));
    if (!next) throw new Error('never comes');
    return next.getTime() + shift;
  };
  nextWall(0);
  return nextWall;
}
