import type { Recorded } from '../domain/aggregate.js';
import { present } from '../domain/errors.js';
import { own } from '../domain/json.js';
import {
  BUILT_IN_COLUMNS,
  EXECUTION_HISTORY,
  MAIN_SOURCE,
  sqlValue,
  type LogColumn,
  type LogSchema,
} from '../domain/logs/log.js';
import { finishes, instanceIdOf, type InstanceEvent } from '../domain/process/instance.js';
import type { Transition } from '../domain/process/run.js';
import type { ValueType } from '../domain/values.js';
import type { Database } from '../store/sqlite/database.js';
import type { EventHandlers, Projection } from './projection.js';

const SQL_TYPES: Partial<Record<ValueType, string>> = {
  integer: 'INTEGER',
  boolean: 'INTEGER',
  float: 'REAL',
};

function tableFor({ name, columns }: LogSchema): string {
  const declared = columns.map(
    ({ name: column, type }) =>
      `"${column}" ${SQL_TYPES[type] ?? 'TEXT'}${column === 'id' ? ' PRIMARY KEY' : ''}`,
  );
  return `CREATE TABLE "${name}" (${declared.join(', ')}); INSERT INTO _logs VALUES ('${name}', '${JSON.stringify(columns)}');`;
}

// Names that begin with an underscore cannot be those of logs, and users' SQL cannot read them.
const SCHEMA = `CREATE TABLE _logs (name TEXT PRIMARY KEY, columns TEXT);
  CREATE TABLE _entries (id INTEGER PRIMARY KEY, position INTEGER UNIQUE);`;

const HISTORY_SCHEMA = `${tableFor(EXECUTION_HISTORY)} CREATE INDEX history_by_instance ON execution_history (instance_id)`;

const LAST_ENTRY = 'SELECT coalesce(max(id), 0) FROM _entries';
const LAST_OF_BOTH = `SELECT max(coalesce(max(id), 0), (${LAST_ENTRY})) FROM (SELECT max(id) AS id FROM execution_history)`;

/** All logs of a source draw on one sequence, so IDs order entries across logs too. */
function nextId(db: Database, hasHistory: boolean): number {
  return db.number(hasHistory ? LAST_OF_BOTH : LAST_ENTRY) + 1;
}

export function schemaOf(db: Database, name: string): LogSchema | undefined {
  const row = db.get<{ columns: string }>('SELECT columns FROM _logs WHERE name = ?', name);
  return row && { name, columns: JSON.parse(row.columns) as LogColumn[] };
}

function customLogs(source: string): EventHandlers {
  return {
    LogCreated(db, { data }) {
      if (data.source === source)
        db.exec(tableFor({ name: data.log, columns: [...BUILT_IN_COLUMNS, ...data.columns] }));
    },
    LogEntryWritten(db, { data, metadata, position }) {
      if (data.source !== source) return;
      const id = nextId(db, source === MAIN_SOURCE);
      const values = { ...data.values, id, at: metadata.at, agent: metadata.agent };
      const row = present(schemaOf(db, data.log), 'the log').columns.map(({ name, type }) =>
        sqlValue(type, own(values, name) ?? null),
      );
      db.run(`INSERT INTO "${data.log}" VALUES (${row.map(() => '?').join()})`, row);
      db.run('INSERT INTO _entries VALUES (?, ?)', id, position);
    },
  };
}

type Row = [
  node: number | null,
  name: string | null,
  change: string,
  decision: string | null,
  detail: string | null,
];

function instanceRow(change: string, detail?: object): Row {
  const text = JSON.stringify(detail ?? {});
  return [null, null, change, null, text === '{}' ? null : text];
}

function rowsFor(transition: Transition): Row[] {
  const { node, name, state, label, error, automatic } = transition;
  const detail = (error ?? automatic) === undefined ? null : JSON.stringify({ error, automatic });
  const row: Row = [node, name, state, label ?? null, detail];
  return finishes(transition) ? [row, instanceRow('INSTANCE_FINISHED')] : [row];
}

const MOST_ROWS = 16;

/** By the number of rows. One statement for an event's rows, which binds what they share once, takes half the time. */
const INSERTS = Array.from({ length: MOST_ROWS + 1 }, (_, count) => {
  const rows = Array.from({ length: count }, (_, index) => `(${index}, ?, ?, ?, ?, ?)`);
  return `INSERT OR FAIL INTO execution_history
    SELECT ? + column1, ?, ?, ?, ?, column2, column3, column4, column5, column6 FROM (VALUES ${rows.join()})`;
});

function record(db: Database, { stream, metadata, data }: Recorded<InstanceEvent>, heading?: Row): void {
  const rows = heading ? [heading] : [];
  for (const transition of 'transitions' in data ? data.transitions : []) rows.push(...rowsFor(transition));
  for (let from = 0; from < rows.length; from += MOST_ROWS) {
    const part = rows.slice(from, from + MOST_ROWS);
    const values: unknown[] = [
      nextId(db, true),
      metadata.at,
      metadata.agent,
      metadata.agentPosition,
      instanceIdOf(stream),
    ];
    for (const row of part) values.push(...row);
    db.run(present(INSERTS[part.length], 'the statement'), ...values);
  }
}

const HISTORY: EventHandlers = {
  InstanceStarted(db, event) {
    const { template, version, name, businessKey } = event.data;
    record(db, event, instanceRow('INSTANCE_STARTED', { template, version, name, businessKey }));
  },
  StepStarted: record,
  StepClaimed: record,
  StepCompleted: record,
  StepFailed: record,
  StepRetried: record,
  StepReset: record,
  StepSuspended: record,
  StepResumed: record,
  StepAssigned(db, event) {
    const { node, assignee = null, transitions, open } = event.data;
    const name = (open[0] ?? transitions[0])?.name ?? null;
    record(db, event, [node, name, 'ASSIGNED', null, JSON.stringify({ assignee })]);
  },
  DecisionMade: record,
  DataSet(db, event) {
    const { outputs, reason } = event.data;
    record(db, event, instanceRow('DATA_SET', { reason, elements: Object.keys(outputs) }));
  },
  InstanceChanged(db, event) {
    const { reason, edits, added, removed } = event.data;
    const changes = edits.map(({ type }) => type);
    record(
      db,
      event,
      instanceRow('INSTANCE_CHANGED', { reason, changes, added: added.nodes, removed: removed.nodes }),
    );
  },
  ChangeUndone: (db, event) => record(db, event, instanceRow('CHANGE_UNDONE', { reason: event.data.reason })),
  InstanceMigrated(db, event) {
    const { fromVersion, version } = event.data;
    record(db, event, instanceRow('INSTANCE_MIGRATED', { fromVersion, version }));
  },
  InstanceSuspended: (db, event) => record(db, event, instanceRow('INSTANCE_SUSPENDED', event.data)),
  InstanceResumed: (db, event) => record(db, event, instanceRow('INSTANCE_RESUMED', event.data)),
  InstanceAborted: (db, event) => record(db, event, instanceRow('INSTANCE_ABORTED', event.data)),
};

export function logsViewName(source: string): string {
  return source === MAIN_SOURCE ? 'logs' : `logs-${source}`;
}

/** One log manager's data source: a file that holds its logs and nothing else. The main one has the history. */
export function logsProjection(source: string): Projection {
  const isMain = source === MAIN_SOURCE;
  return {
    name: logsViewName(source),
    version: 1,
    schema: SCHEMA + (isMain ? HISTORY_SCHEMA : ''),
    handlers: { ...customLogs(source), ...(isMain && HISTORY) },
  };
}
