import { createRequire } from 'node:module';
import { LRUCache } from 'lru-cache';
import type { Matcher, RE2JS } from 're2js';
import { messageOf } from '../../domain/errors.js';
import { excerpt } from '../../domain/json.js';
import type { Work } from './work.js';

const FLAGS = /^[smi]*$/;
const STEPS_PER_MATCH = 30;
const MOST_REPEATS = 1000;

// Each compiled pattern keeps a cache of states, so only a few are held.
const compiled = new LRUCache<string, RE2JS>({ max: 16 });
const paidFor = new WeakMap<Work, LRUCache<string, true>>();

/** Counted repeats are written out, and classes of Unicode characters are large. */
function compileCost(source: string): number {
  let copies = 1;
  for (const [, least, most] of source.matchAll(/\{(\d+)(?:,(\d+))?/g))
    copies *= Math.max(1, Number(most ?? least));
  const classes = source.match(/\\p/gi)?.length ?? 0;
  const foldedRanges = /\(\?[a-z]*i/.test(source) ? (source.match(/-(?:\\x|[^ -~])/g)?.length ?? 0) : 0;
  return (
    500 +
    source.length * (50 + 10 * Math.min(copies, MOST_REPEATS)) +
    classes * 20_000 +
    foldedRanges * 500_000
  );
}

function compile(pattern: string, flags: string, work: Work): RE2JS {
  work.chargeText(pattern.length + flags.length);
  if (!FLAGS.test(flags)) throw new Error(`the flags ${excerpt(flags)} are not among s, m and i`);
  const source = flags ? `(?${flags})${pattern}` : pattern;
  // What is charged must not depend on what other evaluations left in the cache.
  const paid = paidFor.get(work) ?? new LRUCache<string, true>({ max: compiled.max });
  if (!paid.get(source)) work.charge(compileCost(source));
  paidFor.set(work, paid.set(source, true));
  let program = compiled.get(source);
  if (!program) {
    // Loaded at the first pattern, since most commands have none.
    const library = createRequire(import.meta.url)('re2js') as { RE2JS: typeof RE2JS };
    try {
      program = library.RE2JS.compile(source);
    } catch (cause) {
      throw new Error(`the pattern ${excerpt(pattern)} cannot be used (${messageOf(cause).slice(0, 100)})`, {
        cause,
      });
    }
    compiled.set(source, program);
  }
  return program;
}

const scanCost = (program: RE2JS, length: number) => STEPS_PER_MATCH + length * program.programSize();

function* matchesIn(input: string, pattern: string, flags: string, work: Work): Generator<Matcher> {
  const program = compile(pattern, flags, work);
  // In `a*b|a` each search can read to the end of the text before it settles for a short match.
  const rereads = /\||\)[?*+{]/.test(pattern) && /[*+]|,\}/.test(pattern);
  const matcher = program.matcher(input);
  work.charge(scanCost(program, input.length) * (1 + matcher.groupCount()));
  while (matcher.find()) {
    work.charge(scanCost(program, rereads ? input.length - matcher.end() : 1));
    yield matcher;
  }
}

export function matches(input: string, pattern: string, flags: string, work: Work): boolean {
  const program = compile(pattern, flags, work);
  work.charge(scanCost(program, input.length));
  return program.test(input);
}

/** In the replacement, `$1` is a group and `\$` a dollar sign. */
export function replace(
  input: string,
  pattern: string,
  replacement: string,
  flags: string,
  work: Work,
): string {
  let result = '';
  let from = 0;
  for (const match of matchesIn(input, pattern, flags, work)) {
    work.charge(replacement.length);
    const filled = replacement.replace(/\\([\\$])|\$(\d)/g, (_all, escaped?: string, group?: string) => {
      const part = escaped ?? (Number(group) <= match.groupCount() ? match.group(Number(group)) : null) ?? '';
      work.chargeText(part.length);
      return part;
    });
    result += input.slice(from, match.start()) + filled;
    from = match.end();
  }
  return result + input.slice(from);
}

export function split(input: string, pattern: string, work: Work): string[] {
  if (/^[^\\^$.|?*+()[\]{}]+$/.test(pattern)) {
    work.chargeSearch(input, pattern);
    work.charge(input.length);
    return input.split(pattern);
  }
  const parts = [];
  let from = 0;
  for (const match of matchesIn(input, pattern, '', work)) {
    if (match.end() === from || match.start() === input.length) continue;
    parts.push(input.slice(from, match.start()));
    from = match.end();
  }
  return [...parts, input.slice(from)];
}

export function extract(input: string, pattern: string, work: Work): string[] {
  return Array.from(matchesIn(input, pattern, '', work), (match) => input.slice(match.start(), match.end()));
}
