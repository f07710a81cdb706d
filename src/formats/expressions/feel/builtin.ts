import { evaluate } from 'feelin';
import { single } from '../comparison.js';
import { finite } from '../decimal.js';
import { asText, Closure, isContext, isTemporal, type Context, type Value } from '../values.js';
import type { Work } from '../work.js';

export interface Call {
  work: Work;
  now: string;
}

/** It gives null for arguments that it does not take. `names` are those of the arguments, if the call has them. */
export type Builtin = (values: Value[], names: string[] | undefined, call: Call) => Value;
export type Builtins = Record<string, Builtin>;

/** Puts arguments in the order of the parameters, of which a last one such as `...list` takes all that remain. */
export function arrange(parameters: string[], values: Value[], names: string[] | undefined, work: Work) {
  if (!names)
    return values.length <= parameters.length || parameters.at(-1)?.startsWith('...') ? values : undefined;
  work.charge(names.length * parameters.length);
  const arranged: (Value | undefined)[] = [];
  for (const [index, name] of names.entries()) {
    const place = parameters.findIndex((parameter) => parameter === name || parameter === `...${name}`);
    if (place < 0) return undefined;
    arranged[place] = values[index];
  }
  return Array.from(arranged);
}

/** Converts an argument as FEEL does, or gives undefined if it does not fit. */
type Conversion<T> = (value: Value | undefined) => T | undefined;

const scalar =
  <T extends Value>(fits: (value: Value) => value is T): Conversion<T> =>
  (value) => {
    const item = asText(single(value ?? null));
    return fits(item) ? item : undefined;
  };

export const any: Conversion<Value> = (value) => value;
export const text = scalar((value) => typeof value === 'string');
export const number = scalar((value) => typeof value === 'number');
export const context = scalar<Context>(isContext);
export const closure = scalar((value) => value instanceof Closure);
export const list: Conversion<Value[]> = (value) =>
  Array.isArray(value) ? value : value === undefined || value === null ? undefined : [value];

export const optional =
  <T>(convert: Conversion<T>, fallback: T): Conversion<T> =>
  (value) =>
    value === undefined ? fallback : convert(value);

/** A function whose parameters are the keys of `signature`, in their order. */
export function define<Arguments extends object>(
  signature: { [Name in keyof Arguments]: Conversion<Arguments[Name]> },
  body: (values: Arguments, work: Work) => Value,
): Builtin {
  const conversions = Object.entries<Conversion<unknown>>(signature);
  const parameters = Object.keys(signature);
  return (values, names, { work }) => {
    const arranged = arrange(parameters, values, names, work);
    if (!arranged) return null;
    const converted: Record<string, unknown> = {};
    for (const [index, [name, convert]] of conversions.entries()) {
      converted[name] = convert(arranged[index]);
      if (converted[name] === undefined) return null;
    }
    return body(converted as Arguments, work);
  };
}

/** A function that takes a list, or its items one by one. */
export function overItems(body: (items: Value[], work: Work) => Value, parameter = 'list'): Builtin {
  return (values, names, { work }) => {
    if (values.length === 0 || names?.some((name) => name !== parameter)) return null;
    const [first] = values;
    const items = values.length === 1 && Array.isArray(first) ? first : values;
    work.charge(items.length);
    return body(items, work);
  };
}

type Foreign = ((...values: unknown[]) => unknown) & { $args: string[] };

/** One of feelin's functions. `prepare` charges for the work, and converts the arguments. */
export function borrow(name: string, prepare: (value: Value, work: Work) => Value): Builtin {
  let foreign: Foreign | undefined;
  return (values, names, { work }) => {
    // The entry without a value makes feelin read the whole of a name such as "date and time".
    foreign ??= evaluate(name, { [name]: undefined }).value as Foreign;
    const arranged = arrange(foreign.$args, values, names, work);
    if (!arranged) return null;
    const result = foreign(...arranged.map((value) => (value === undefined ? value : prepare(value, work))));
    if (typeof result === 'number') return Number.isNaN(result) ? null : finite(result);
    // Any other object is feelin's account of wrong arguments.
    const isValue = typeof result !== 'object' || Array.isArray(result) || isTemporal(result);
    return isValue ? ((result ?? null) as Value) : null;
  };
}

export function borrowAll(names: string, prepare: (value: Value, work: Work) => Value): Builtins {
  return Object.fromEntries(names.split(', ').map((name) => [name, borrow(name, prepare)]));
}
