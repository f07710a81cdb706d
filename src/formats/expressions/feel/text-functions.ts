import type { Json } from '../../../domain/json.js';
import { single } from '../comparison.js';
import { extract, matches, replace, split } from '../patterns.js';
import { toJson } from '../result.js';
import { asText, entriesOf, isContext, isTemporal, typeOf, type Value } from '../values.js';
import type { Work } from '../work.js';
import { any, borrowAll, define, list, optional, text, type Builtin, type Builtins } from './builtin.js';

function quoted(value: string, work: Work): string {
  work.charge(value.length);
  return `"${value.replace(/["\\]/g, '\\$&')}"`;
}

function spell(given: Value, work: Work): string {
  const value = asText(given);
  work.enter();
  let spelling;
  if (typeof value === 'string') spelling = quoted(value, work);
  else if (Array.isArray(value)) spelling = `[${value.map((item) => spell(item, work)).join(', ')}]`;
  else if (isContext(value)) {
    const entries = entriesOf(value, work).map(([key, item]) => {
      work.chargeText(key.length);
      return `${/\W/.test(key) ? quoted(key, work) : key}: ${spell(item, work)}`;
    });
    spelling = `{${entries.join(', ')}}`;
  } else if (value === null || typeof value !== 'object' || isTemporal(value)) spelling = String(value);
  else spelling = `<${typeOf(value)}>`;
  work.chargeText(8 + spelling.length);
  return work.leave(spelling);
}

function search(body: (string: string, match: string) => Value): Builtin {
  return define({ string: text, match: text }, ({ string, match }, work) => {
    work.chargeSearch(string, match);
    return body(string, match);
  });
}

function onText(body: (string: string) => Value): Builtin {
  return define({ string: text }, ({ string }, work) => {
    work.chargeText(string.length);
    return body(string);
  });
}

const flags = optional(text, '');
const textOrNothing = (value: Value | undefined) => text(value ?? '');

export const TEXT_FUNCTIONS: Builtins = {
  ...borrowAll('number, substring, string length, upper case, lower case', (value, work) => {
    const item = asText(single(value));
    if (typeof item === 'string') work.charge(4 + item.length);
    return item;
  }),
  string: define({ from: any }, (given, work) => {
    const from = asText(given.from);
    return from === null || typeof from === 'string' ? from : spell(from, work);
  }),
  contains: search((string, match) => string.includes(match)),
  'starts with': search((string, match) => string.startsWith(match)),
  'ends with': search((string, match) => string.endsWith(match)),
  'substring before': search((string, match) => string.slice(0, Math.max(0, string.indexOf(match)))),
  'substring after': search((string, match) => {
    const at = string.indexOf(match);
    return at < 0 ? '' : string.slice(at + match.length);
  }),
  trim: onText((string) => string.trim()),
  'is blank': onText((string) => string.trim() === ''),
  'to base64': onText((string) => Buffer.from(string).toString('base64')),
  'from base64': onText((string) => Buffer.from(string, 'base64').toString()),
  'to json': define({ value: any }, ({ value }, work) => JSON.stringify(toJson(value, work))),
  'from json': define({ value: text }, ({ value }, work) => {
    work.charge(100 + 2 * value.length);
    let parsed;
    try {
      parsed = JSON.parse(value) as Json;
    } catch {
      return null;
    }
    return toJson(parsed, work);
  }),
  'string join': define(
    { list, delimiter: textOrNothing, prefix: textOrNothing, suffix: textOrNothing },
    ({ list: items, delimiter, prefix, suffix }, work) => {
      work.charge(2 * items.length);
      const parts = items.map(asText).filter((item) => item !== null);
      if (!parts.every((part) => typeof part === 'string')) return null;
      work.chargeText(
        parts.reduce((total, part) => total + part.length + delimiter.length, prefix.length + suffix.length),
      );
      return prefix + parts.join(delimiter) + suffix;
    },
  ),
  matches: define({ input: text, pattern: text, flags }, (given, work) =>
    matches(given.input, given.pattern, given.flags, work),
  ),
  replace: define({ input: text, pattern: text, replacement: text, flags }, (given, work) =>
    replace(given.input, given.pattern, given.replacement, given.flags, work),
  ),
  split: define({ string: text, delimiter: text }, ({ string, delimiter }, work) =>
    split(string, delimiter, work),
  ),
  extract: define({ string: text, pattern: text }, ({ string, pattern }, work) =>
    extract(string, pattern, work),
  ),
};
