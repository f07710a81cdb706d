import type { StepTerms } from '../../../domain/process/model/step-terms.js';
import type { Tag } from '../markup.js';
import { quoted, type Site } from './site.js';

const MOST_ATTEMPTS = 1000;
const MOST_BACKOFF_MS = 7 * 24 * 3_600_000;
const DURATION = /^P(?=.*\d)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
const UNITS_MS = [7 * 24 * 3_600_000, 24 * 3_600_000, 3_600_000, 60_000, 1000];

function millisecondsIn(duration: string): number | undefined {
  const parts = DURATION.exec(duration.trim());
  return parts
    ? Math.round(UNITS_MS.reduce((sum, unit, n) => sum + unit * Number(parts[n + 1] ?? 0), 0))
    : undefined;
}

export function clamped(site: Site, what: string, value: number, least: number, most: number): number {
  const kept = Math.min(Math.max(Math.round(value), least), most);
  if (kept !== value)
    site.warn(
      'ADJUSTED',
      `gets ${kept} for its ${what}, since ${value} is no whole number from ${least} to ${most}.`,
    );
  return kept;
}

/** The number in a field such as `3`, `=3` or `${3}`. */
export function numberIn(text: string): number | undefined {
  const digits = /^(?:=|[$#]\{)?\s*(-?\d+(?:\.\d+)?)\s*\}?$/.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** What the engines call retries counts the first attempt too. A list of pauses does not. */
export function retriesOf(site: Site, holders: Tag[]): Pick<StepTerms, 'attempts' | 'backoffMs'> {
  const text =
    site.tag.one('zeebe:taskDefinition')?.get('retries') ??
    holders.map((tag) => tag.one('engine:failedJobRetryTimeCycle')?.text.trim()).find(Boolean);
  if (!text) return {};
  const [, repeats, rest = ''] = /^(?:R(\d+)\/)?([^]*)$/.exec(text) ?? [];
  const pauses = rest.split(',').map(millisecondsIn);
  const count = pauses.includes(undefined) ? numberIn(text) : Number(repeats ?? pauses.length + 1);
  if (count === undefined) {
    site.warn(
      'NOT_EVALUATED',
      `loses its retries ${quoted(text)}, which are no fixed number. Its worker's apply.`,
    );
    return {};
  }
  if (new Set(pauses).size > 1)
    site.warn('ADJUSTED', `backs off from the first of its pauses ${quoted(text)}.`);
  const [pause] = pauses;
  return {
    attempts: clamped(site, 'attempts', count, 1, MOST_ATTEMPTS),
    backoffMs: pause && clamped(site, 'milliseconds between attempts', pause, 0, MOST_BACKOFF_MS),
  };
}
