import { UnknownEntityException } from '../../domain/errors.js';
import type { Json } from '../../domain/json.js';
import { formatCondition } from '../../domain/logs/condition.js';
import { MAIN_SOURCE, unknownLog, type LogSchema } from '../../domain/logs/log.js';
import { identifier } from '../../messages/log-shapes.js';
import { Declare } from '../../messages/message.js';
import { integer, json, list, optional, string } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { logsViewName, schemaOf } from '../../projections/logs.js';
import type { Projection } from '../../projections/projection.js';
import type { Database } from '../../store/sqlite/database.js';
import { answer, Query, type QueryContext } from '../query.js';
import type { ResultSet } from './sql-protocol.js';

const sqlText = string(1_000_000);

abstract class SourceQuery<Self, Result> extends Query<Self, Result> {
  /** The log manager; by default the main one. */
  @Is(optional(identifier)) source?: string;
}

function projectionOf({ source = MAIN_SOURCE }: { source?: string }, { views }: QueryContext): Projection {
  const projection = views.named(logsViewName(source));
  if (!projection) throw new UnknownEntityException(`There is no log manager "${source}" on this node.`);
  return projection;
}

async function fromSource<T>(query: { source?: string }, context: QueryContext, read: (db: Database) => T) {
  return context.views.read(projectionOf(query, context), read);
}

function requireSchema(db: Database, name: string): LogSchema {
  const schema = schemaOf(db, name);
  if (!schema) throw unknownLog(name);
  return schema;
}

@Declare('ListLogs', 'reader', 'Lists the logs with all their columns.')
export class ListLogs extends SourceQuery<ListLogs, LogSchema[]> {}

answer(ListLogs, (query, context) =>
  fromSource(query, context, (db) =>
    db
      .all<{ name: string }>('SELECT name FROM _logs ORDER BY name')
      .map(({ name }) => requireSchema(db, name)),
  ),
);

@Declare('GetLog', 'reader', 'Gives one log with all its columns.')
export class GetLog extends SourceQuery<GetLog, LogSchema> {
  @Is(identifier) log!: string;
}

answer(GetLog, (query, context) => fromSource(query, context, (db) => requireSchema(db, query.log)));

@Declare('GetLogEntryId', 'reader', 'Gives the ID of the log entry that the event at a position wrote.')
export class GetLogEntryId extends SourceQuery<GetLogEntryId, number> {
  @Is(integer(0)) position!: number;
}

answer(GetLogEntryId, async (query, context) => {
  const sql = 'SELECT id FROM _entries WHERE position = ?';
  const row = await fromSource(query, context, (db) => db.get<{ id: number }>(sql, query.position));
  if (!row) throw new UnknownEntityException(`No log entry was written at position ${query.position}.`);
  return row.id;
});

@Declare('QueryLogs', 'analyst', "Runs a read-only SELECT in SQLite's dialect on the log tables.")
export class QueryLogs extends SourceQuery<QueryLogs, ResultSet> {
  @Is(sqlText) sql!: string;
  /** Further rows are dropped; 0, the default, keeps all. */
  @Is(optional(integer(0))) maxEntries?: number;
}

answer(QueryLogs, async (query, context) =>
  context.views.lend(projectionOf(query, context), (file, position) =>
    context.sql.run(context.session.agent, {
      file,
      position,
      sql: query.sql,
      maxEntries: query.maxEntries ?? 0,
    }),
  ),
);

@Declare(
  'FormatCondition',
  'analyst',
  'Fills {c:column operator} placeholders with values, as safe SQL literals.',
)
export class FormatCondition extends SourceQuery<FormatCondition, string> {
  @Is(identifier) log!: string;
  @Is(string(20_000)) format!: string;
  @Is(list(json)) values!: Json[];
}

answer(FormatCondition, (query, context) =>
  fromSource(query, context, (db) =>
    formatCondition(requireSchema(db, query.log), query.format, query.values),
  ),
);
