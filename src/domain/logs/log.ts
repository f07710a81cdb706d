import type { Aggregate, EventOf } from '../aggregate.js';
import { repeated } from '../collections.js';
import { InvalidInputException, InvalidStateException, refuseOn, UnknownEntityException } from '../errors.js';
import { excerpt, own, same, type Json } from '../json.js';
import { problem } from '../report.js';
import { describeType, fitsType, type ValueType } from '../values.js';

export const MAIN_SOURCE = 'main';

export interface LogColumn {
  name: string;
  type: ValueType;
}

export interface LogSchema {
  name: string;
  columns: LogColumn[];
}

/** Every log begins with these. */
export const BUILT_IN_COLUMNS: LogColumn[] = [
  { name: 'id', type: 'integer' },
  { name: 'at', type: 'date' },
  { name: 'agent', type: 'string' },
];

export const EXECUTION_HISTORY: LogSchema = {
  name: 'execution_history',
  columns: [
    ...BUILT_IN_COLUMNS,
    { name: 'agent_position', type: 'string' },
    { name: 'instance_id', type: 'string' },
    { name: 'node_id', type: 'integer' },
    { name: 'node_name', type: 'string' },
    { name: 'state_change', type: 'string' },
    { name: 'decision', type: 'string' },
    { name: 'detail', type: 'json' },
  ],
};

export type LogEvent = EventOf<{
  LogCreated: { source: string; log: string; columns: LogColumn[] };
  /** `values` follow the log's columns. */
  LogEntryWritten: { source: string; log: string; values: Record<string, Json> };
}>;

export interface LogState {
  source: string;
  log: string;
  columns?: LogColumn[];
}

export function log(source: string, name: string): Aggregate<LogState, LogEvent> {
  return {
    stream: source === MAIN_SOURCE ? `log-${name}` : `log-${source}.${name}`,
    initialState: () => ({ source, log: name }),
    evolve(state, { type, data }) {
      if (type === 'LogCreated') state.columns = data.columns;
    },
  };
}

export function unknownLog(name: string): UnknownEntityException {
  return new UnknownEntityException(`There is no log "${name}".`);
}

export function createLog(
  { source, log: name, columns: existing }: LogState,
  columns: LogColumn[],
): LogEvent[] {
  const isReserved = name === EXECUTION_HISTORY.name || /^(sqlite_|pragma_|json_|dbstat$)/.test(name);
  const taken = repeated([...BUILT_IN_COLUMNS, ...columns].map((column) => column.name));
  const problems = [
    ...(isReserved ? [problem('RESERVED_NAME', 'That name is reserved.', [name])] : []),
    ...taken.map((column) =>
      problem('RESERVED_NAME', `The column "${column}" is built in, or there twice.`, [column]),
    ),
  ];
  refuseOn(problems, InvalidInputException, `Cannot create the log "${name}":`);
  if (!existing) return [{ type: 'LogCreated', data: { source, log: name, columns } }];
  if (same(existing, columns)) return [];
  throw new InvalidStateException(`The log "${name}" exists with other columns. Choose another name.`);
}

/** Why a value cannot stand in a column, if it cannot. Any column takes null. */
export function misfit({ name, type }: LogColumn, value: Json): string | undefined {
  if (value === null) return undefined;
  if (!fitsType(value, type)) return `"${name}" must be ${describeType(type)}, not ${excerpt(value)}.`;
  const isUnstorable = type !== 'json' && typeof value === 'string' && /[\0\p{Surrogate}]/u.test(value);
  return isUnstorable ? `"${name}" must not hold a NUL character or half a surrogate pair.` : undefined;
}

/** A value as SQL sees it. Times are in UTC, so that they compare rightly as text. */
export function sqlValue(type: ValueType, value: Json): string | number | null {
  if (value === null) return null;
  if (type === 'json') return JSON.stringify(value);
  if (typeof value !== 'string') return Number(value);
  return type === 'date' && value.includes('T') ? new Date(value).toISOString() : value;
}

export function writeEntry(
  { source, log: name, columns }: LogState,
  entry: Record<string, Json>,
): LogEvent[] {
  if (name === EXECUTION_HISTORY.name)
    throw new InvalidInputException('Only Graftwork writes to the execution history.');
  if (!columns) throw unknownLog(name);
  const complaints = [
    ...Object.keys(entry).flatMap((key) =>
      columns.some((column) => column.name === key) ? [] : `It has no column "${key}" to write.`,
    ),
    ...columns.flatMap((column) => misfit(column, own(entry, column.name) ?? null) ?? []),
  ];
  refuseOn(
    complaints.map((each) => problem('INVALID_ENTRY', each, [name])),
    InvalidInputException,
    `Cannot write to "${name}":`,
  );
  return [{ type: 'LogEntryWritten', data: { source, log: name, values: entry } }];
}
