import { duration, FeelDate, FeelDateTime, FeelDuration, FeelTime, parseDate, parseDateTime } from 'feelin';
import { DateText, type Temporal, type Value } from './values.js';
import type { Work } from './work.js';

/** The calendar library takes this many times as long as a plain operator. */
export const CALENDAR_STEPS = 400;
/** A named zone has to be looked up in the zone database. */
export const ZONE_STEPS = 4000;

const DAY_MS = 86_400_000;
const OFFSET = /^([+-])(\d\d):(\d\d)(?::(\d\d))?$/;

function fixedOffsetOf(zone: string | null): number | undefined {
  if (zone === null || zone === 'UTC') return 0;
  const [, sign, hours, minutes, seconds = '0'] = OFFSET.exec(zone) ?? [];
  if (!sign) return undefined;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function namedZoneOf(value: FeelDateTime | FeelTime, work: Work): string | undefined {
  if (value.zone === null || fixedOffsetOf(value.zone) !== undefined) return undefined;
  work.charge(ZONE_STEPS);
  return value.zone;
}

/** Turns a `date` element into FEEL's date or date and time, and leaves other values alone. */
export function asTemporal(value: Value, work: Work): Value {
  if (!(value instanceof DateText)) return value;
  work.charge(CALENDAR_STEPS);
  const text = value.text.replace(/(\.\d{9})\d+/, '$1');
  return text.includes('T') ? parseDateTime(text) : parseDate(text);
}

function monthsOf(value: FeelDuration): number {
  const { years, months } = value.unwrap();
  return years * 12 + months;
}

function measure(value: Temporal, work: Work): number {
  work.charge(CALENDAR_STEPS / 4);
  if (value instanceof FeelDate) return Date.parse(value.toString());
  if (value instanceof FeelDuration) {
    const { days, hours, minutes, seconds, milliseconds, microseconds } = value.unwrap();
    const clock = ((hours * 60 + minutes) * 60 + seconds) * 1000 + milliseconds + microseconds / 1000;
    return Date.UTC(1970, monthsOf(value)) + days * DAY_MS + clock;
  }
  const local = `${value instanceof FeelTime ? '1970-01-01T' : ''}${value.unwrap().toString()}`;
  const zone = namedZoneOf(value, work);
  if (zone) return parseDateTime(local)?.unwrap().toZonedDateTime(zone).epochMilliseconds ?? NaN;
  return Date.parse(`${local}Z`) - (fixedOffsetOf(value.zone) ?? 0);
}

const measured = new WeakMap<Work, WeakMap<Temporal, number>>();

/** The place on the time line, or the length of a duration. What has no zone counts as UTC. */
export function millisecondsOf(value: Temporal | DateText, work: Work): number {
  if (value instanceof DateText) return value.instant;
  const known = measured.get(work) ?? new WeakMap<Temporal, number>();
  const milliseconds = known.get(value) ?? measure(value, work);
  measured.set(work, known.set(value, milliseconds));
  work.charge(3);
  return milliseconds;
}

/** Text that a `date` element takes. */
export function isoWithOffset(value: FeelDateTime, work: Work): string {
  work.charge(CALENDAR_STEPS / 4);
  const zone = namedZoneOf(value, work);
  const offset = zone ? value.unwrap().toZonedDateTime(zone).offset : (value.zone ?? 'UTC');
  if (offset.length > '+00:00'.length) return new Date(millisecondsOf(value, work)).toISOString();
  return value.unwrap().toString() + (offset === 'UTC' ? 'Z' : offset);
}

/** The months or the milliseconds of a duration, whichever its kind counts. */
export function lengthOf(value: FeelDuration, work: Work): number {
  return value.yearsMonths ? monthsOf(value) : millisecondsOf(value, work);
}

export function durationOf(length: number, inMonths: boolean, work: Work): FeelDuration | null {
  work.charge(3 * CALENDAR_STEPS);
  if (!inMonths) return duration(Math.round(length) || 0);
  return duration(`${length <= -1 ? '-' : ''}P${Math.trunc(Math.abs(length))}M`);
}

export function shift(
  point: Exclude<Temporal, FeelDuration>,
  by: FeelDuration,
  sign: 1 | -1,
  work: Work,
): Value {
  work.charge(2 * CALENDAR_STEPS);
  const span = sign < 0 ? by.unwrap().negated() : by.unwrap();
  if (point instanceof FeelTime) return new FeelTime(point.unwrap().add(span), point.zone);
  if (point instanceof FeelDate) {
    const wholeDays = !(span.hours || span.minutes || span.seconds || span.milliseconds);
    if (wholeDays) return new FeelDate(point.unwrap().add(span));
    return new FeelDateTime(point.unwrap().toPlainDateTime().add(span), 'UTC');
  }
  const zone = namedZoneOf(point, work);
  const moved = zone
    ? point.unwrap().toZonedDateTime(zone).add(span).toPlainDateTime()
    : point.unwrap().add(span);
  return new FeelDateTime(moved, point.zone);
}
