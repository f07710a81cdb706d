import { isoTime } from './clock.js';
import { fitsType } from './values.js';

const DURATION =
  /^P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)W)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
const LOCAL_TIME = /T\d\d:\d\d(:\d\d(\.\d+)?)?$/;

/** An ISO 8601 duration after a moment, by the calendar of UTC. A month after 31 January is the last of February. */
function after(moment: string, duration: string): string | undefined {
  const parts = DURATION.exec(duration)?.slice(1) as (string | undefined)[] | undefined;
  if (!parts) return undefined;
  const [years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0] = parts.map(
    (part) => Number(part ?? 0),
  );
  const date = new Date(moment);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + 12 * years + months + 1, 0);
  date.setUTCDate(Math.min(day, date.getUTCDate()) + 7 * weeks + days);
  const end = date.getTime() + ((hours * 60 + minutes) * 60 + seconds) * 1000;
  return new Date(end).getUTCFullYear() <= 9999 ? isoTime(end) : undefined;
}

/** The date that a text spells, in UTC unless it has an offset, or that a duration leads to from `now`. */
export function dueDate(text: string, now: string): string | undefined {
  const spelt = LOCAL_TIME.test(text) ? `${text}Z` : text;
  return fitsType(spelt, 'date') ? spelt : after(now, text);
}
