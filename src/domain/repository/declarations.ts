import { repeated } from '../collections.js';
import { excerpt, same, type Json } from '../json.js';
import { problem, type ReportEntry } from '../report.js';
import { describeType, fitsType } from '../values.js';
import type { ConfigurationEntry, Definition, Parameter } from './entity.js';

export type Restriction = 'oneOf' | 'min' | 'max';

/** An input and an output may share a name. */
export function parameterKey({ direction, name }: Parameter): string {
  return `${direction}:${name}`;
}

/** The first restriction that a value of the right type breaks. */
export function brokenRestriction(
  { oneOf, min, max }: ConfigurationEntry,
  value: Json,
): Restriction | undefined {
  const measure = typeof value === 'string' ? Array.from(value).length : Number(value);
  if (oneOf && !oneOf.some((allowed) => same(allowed, value))) return 'oneOf';
  if (min !== undefined && measure < min) return 'min';
  if (max !== undefined && measure > max) return 'max';
  return undefined;
}

/** The first restriction of `inherited` under which `entry` would let more values through. */
export function widenedRestriction(
  entry: ConfigurationEntry,
  inherited: ConfigurationEntry,
): Restriction | undefined {
  if (entry.oneOf) {
    const allowed = entry.oneOf.filter((value) => !brokenRestriction(entry, value));
    return allowed.map((value) => brokenRestriction(inherited, value)).find(Boolean);
  }
  if (inherited.oneOf) return 'oneOf';
  if ((entry.min ?? -Infinity) < (inherited.min ?? -Infinity)) return 'min';
  if ((entry.max ?? Infinity) > (inherited.max ?? Infinity)) return 'max';
  return undefined;
}

function* entryFaults({ type, oneOf, min, max }: ConfigurationEntry): Generator<string> {
  if ((min ?? max) !== undefined && !['integer', 'float', 'string'].includes(type)) {
    yield `has min or max, which a ${type} cannot have`;
  }
  if ((min ?? -Infinity) > (max ?? Infinity)) yield 'has a min above its max';
  for (const value of oneOf ?? []) {
    if (!fitsType(value, type)) yield `allows ${excerpt(value)}, which is not ${describeType(type)}`;
  }
}

/** What is wrong with a definition by itself, whatever else the repository holds. */
export function declarationProblems({ id, entries = {}, parameters = [] }: Definition): ReportEntry[] {
  return [
    ...Object.entries(entries).flatMap(([name, entry]) =>
      [...entryFaults(entry)].map((fault) => problem('INVALID_ENTRY', `The entry "${name}" ${fault}.`, [id])),
    ),
    ...repeated(parameters.map(parameterKey)).map((key) =>
      problem('DUPLICATE_PARAMETER', `The parameter "${key}" is declared twice.`, [id]),
    ),
  ];
}
