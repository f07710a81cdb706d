import type { Json } from './json.js';

export const VALUE_TYPES = ['string', 'integer', 'float', 'boolean', 'date', 'uri', 'json'] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

const ISO_DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/;
export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const URI = /^[a-z][a-z\d+.-]*:\S+$/i;

function isDate(value: Json): boolean {
  const day = typeof value === 'string' ? ISO_DATE.exec(value)?.[1] : undefined;
  if (day === undefined || Number.isNaN(Date.parse(value as string))) return false;
  // Date.parse rolls 30 February over into March.
  return new Date(day).toISOString().startsWith(day);
}

const TYPES: Record<ValueType, { fits: (value: Json) => boolean; expected: string }> = {
  string: { fits: (value) => typeof value === 'string', expected: 'a string' },
  integer: { fits: Number.isSafeInteger, expected: 'an integer' },
  float: { fits: Number.isFinite, expected: 'a number' },
  boolean: { fits: (value) => typeof value === 'boolean', expected: 'true or false' },
  date: { fits: isDate, expected: 'a date such as 2026-03-01 or 2026-03-01T09:30:00Z' },
  uri: { fits: (value) => typeof value === 'string' && URI.test(value), expected: 'an absolute URI' },
  json: { fits: () => true, expected: 'JSON' },
};

export function fitsType(value: Json, type: ValueType): boolean {
  return TYPES[type].fits(value);
}

export function describeType(type: ValueType): string {
  return TYPES[type].expected;
}
