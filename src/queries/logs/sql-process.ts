// The child process that runs users' SQL. Only killing a process stops an endless query.
import { Worker } from 'node:worker_threads';
import Sqlite from 'better-sqlite3';
import type { ResultSet, SqlAnswer, SqlRequest } from './sql-protocol.js';

const MOST_MEMORY = 512 * 1024 * 1024;

// The main thread is stuck in SQLite while a query runs, so another one watches memory and the parent.
new Worker(
  `const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent || process.memoryUsage.rss() > ${MOST_MEMORY}) process.kill(process.pid, 'SIGKILL');
  }, 25);`,
  { eval: true, execArgv: [] },
).unref();

class Refusal extends Error {
  constructor(
    readonly kind: 'input' | 'limit',
    message: string,
  ) {
    super(message);
  }
}

interface Instruction {
  opcode: string;
  p2: number;
  p4: string | null;
}

/** Reads the statement's program for the tables that it opens, since the driver offers no authorizer. */
function requireLogTablesOnly(db: Sqlite.Database, sql: string): void {
  const program = (text: string) => db.prepare(`EXPLAIN ${text}`).all() as Instruction[];
  const virtualTables = (text: string) =>
    program(text).flatMap(({ opcode, p4 }) => (opcode === 'VOpen' ? p4 : []));
  const hidden = db.prepare("SELECT rootpage FROM sqlite_schema WHERE tbl_name GLOB '_*'").pluck().all();
  const allowed = virtualTables("SELECT 1 FROM json_each('1'), json_tree('1')");
  const opensHidden = program(sql).some(
    ({ opcode, p2 }) => /^(OpenRead|ReopenIdx)$/.test(opcode) && hidden.includes(p2),
  );
  if (opensHidden || !virtualTables(sql).every((table) => allowed.includes(table))) {
    throw new Refusal('input', 'only log tables can be read');
  }
}

function cellOf(value: unknown): ResultSet['rows'][number][number] {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return Buffer.isBuffer(value) ? value.toString('hex') : (value as string | number | null);
}

function run(db: Sqlite.Database, { sql, maxEntries, maxBytes }: SqlRequest): ResultSet {
  db.exec('PRAGMA query_only = ON; PRAGMA temp_store = MEMORY');
  // Some pragmas act as soon as they are prepared.
  const isSelect = /^(select|with|values)\b/i.test(sql.replace(/--.*|\/\*[^]*?(\*\/|$)/g, ' ').trimStart());
  const statement = isSelect ? db.prepare(sql) : undefined;
  if (!statement?.readonly || !statement.reader)
    throw new Refusal('input', 'only a SELECT is allowed; logs are read-only');
  requireLogTablesOnly(db, sql);
  const rows: ResultSet['rows'] = [];
  let bytes = 0;
  for (const raw of statement.raw().safeIntegers().iterate() as Iterable<unknown[]>) {
    const row = raw.map(cellOf);
    for (const cell of row) bytes += typeof cell === 'string' ? Buffer.byteLength(cell) + 8 : 8;
    if (bytes > maxBytes)
      throw new Refusal('limit', `its result is over ${maxBytes} bytes. Narrow it, or set maxEntries`);
    if (rows.push(row) === maxEntries) break;
  }
  return { columns: statement.columns().map(({ name }) => name), rows };
}

function answerTo(request: SqlRequest): SqlAnswer {
  let db;
  try {
    db = new Sqlite(request.file, { readonly: true, fileMustExist: true });
    return { result: run(db, request) };
  } catch (error) {
    const code = error instanceof Sqlite.SqliteError ? error.code : '';
    const kind = /CANTOPEN|CORRUPT|IOERR|NOTADB|BUSY/.test(code)
      ? 'source'
      : /TOOBIG|NOMEM/.test(code)
        ? 'limit'
        : 'input';
    return { refusal: error instanceof Refusal ? error.kind : kind, message: (error as Error).message };
  } finally {
    db?.close();
  }
}

// A terminal sends its interrupt to the whole group; the parent lets the running queries finish.
process.on('SIGINT', () => undefined);
process.on('message', (request: SqlRequest) => process.send?.(answerTo(request)));
process.send?.('ready');
