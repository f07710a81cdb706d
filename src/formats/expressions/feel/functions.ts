import { same } from '../comparison.js';
import { typeOf } from '../values.js';
import { any, define, type Builtin } from './builtin.js';
import { CONTEXT_FUNCTIONS } from './context-functions.js';
import { LIST_FUNCTIONS } from './list-functions.js';
import { NUMBER_FUNCTIONS } from './number-functions.js';
import { RANGE_FUNCTIONS } from './range-functions.js';
import { TEXT_FUNCTIONS } from './text-functions.js';
import { TIME_FUNCTIONS } from './time-functions.js';

const zoneOf = (value: unknown) => (value as { timezone?: unknown } | null)?.timezone;

export const FUNCTIONS = new Map<string, Builtin>(
  Object.entries({
    not: define({ negand: any }, ({ negand }) => (typeof negand === 'boolean' ? !negand : null)),
    is: define(
      { value1: any, value2: any },
      ({ value1, value2 }, work) =>
        same(value1, value2, work) && (!typeOf(value1).endsWith('time') || zoneOf(value1) === zoneOf(value2)),
    ),
    'is defined': define({ value: any }, ({ value }) => value !== null),
    'get or else': define({ value: any, default: any }, (given) => given.value ?? given.default),
    assert: (values) => {
      const [value = null, condition, cause] = values;
      if (condition === true) return value;
      throw new Error(typeof cause === 'string' ? cause.slice(0, 200) : 'an assertion does not hold');
    },
    ...CONTEXT_FUNCTIONS,
    ...LIST_FUNCTIONS,
    ...NUMBER_FUNCTIONS,
    ...RANGE_FUNCTIONS,
    ...TEXT_FUNCTIONS,
    ...TIME_FUNCTIONS,
  } satisfies Record<string, Builtin>),
);
