import { createRequire } from 'node:module';
import type { Temporal } from 'temporal-polyfill';

// All times here are milliseconds. A "wall" time is what a zone's clocks show, counted as if that were UTC.

export const DAY = 86_400_000;
export const EARLIEST = Date.parse('0000-01-01T00:00:00Z');
export const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

let library: typeof Temporal | undefined;

/** Loaded at the first timer, since most commands have none. */
function temporal(): typeof Temporal {
  return (library ??= (createRequire(import.meta.url)('temporal-polyfill') as { Temporal: typeof Temporal })
    .Temporal);
}

const zoned = (time: number, zone: string) =>
  temporal().Instant.fromEpochMilliseconds(time).toZonedDateTimeISO(zone);
const plain = (wall: number) => zoned(wall, 'UTC').toPlainDateTime();

/** Rounds up, since a timer is never early. */
const millisOf = (time: { epochMilliseconds: number; epochNanoseconds: bigint }) =>
  time.epochMilliseconds + (time.epochNanoseconds % 1_000_000n ? 1 : 0);

/** The library throws a RangeError for whatever it cannot read or count. */
function unlessOutOfRange<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export const isZone = (zone: string): boolean => unlessOutOfRange(() => zoned(0, zone)) !== undefined;

export const offsetAt = (time: number, zone: string): number =>
  zone === 'UTC' ? 0 : zoned(time, zone).offsetNanoseconds / 1e6;

/** Of a wall time that comes twice, the first. One that the clocks skip comes as much later as they skip. */
export const timeOf = (wall: number, zone: string): number =>
  zone === 'UTC' ? wall : plain(wall).toZonedDateTime(zone).epochMilliseconds;

export interface Moment {
  time: number;
  zone: string;
  /** As it was written, if it was: `time` no longer tells a wall time that the clocks skip. */
  wall?: number;
}

/** A zone in brackets after the text comes before `zone`. */
export function readMoment(text: string, zone: string): Moment | undefined {
  const { Instant, PlainDateTime, ZonedDateTime } = temporal();
  return unlessOutOfRange(() => {
    if (text.endsWith(']')) {
      const moment = ZonedDateTime.from(text);
      return { time: millisOf(moment), zone: moment.timeZoneId };
    }
    if (/[T ].*[Z+-]/i.test(text)) return { time: millisOf(Instant.from(text)), zone };
    const wall = millisOf(PlainDateTime.from(text).toZonedDateTime('UTC'));
    return { time: timeOf(wall, zone), zone, wall };
  });
}

/** Months and days go by the calendar, and the rest by the stopwatch. */
export interface Period {
  months: number;
  days: number;
  millis: number;
}

export function readPeriod(text: string): Period | undefined {
  const read = /^P/i.test(text) && unlessOutOfRange(() => temporal().Duration.from(text));
  if (!read) return undefined;
  const seconds = (read.hours * 60 + read.minutes) * 60 + read.seconds;
  return {
    months: read.years * 12 + read.months,
    days: read.weeks * 7 + read.days,
    millis: seconds * 1000 + read.milliseconds + (read.microseconds || read.nanoseconds ? 1 : 0),
  };
}

export const meanLength = ({ months, days, millis }: Period): number =>
  (months * 30.436875 + days) * DAY + millis;

/** Adds all the periods in one go, so that a short month or a skipped hour on the way leaves no trace. */
export function addPeriods({ time, zone, wall }: Moment, period: Period, count: number): number {
  const [months, days, millis] = [period.months * count, period.days * count, period.millis * count];
  if (!months && (!days || zone === 'UTC')) return time + days * DAY + millis;
  const day = unlessOutOfRange(() =>
    plain(wall ?? time + offsetAt(time, zone))
      .add({ months, days })
      .toZonedDateTime(zone),
  );
  return (day?.epochMilliseconds ?? Infinity) + millis;
}
