// The child process that runs users' SQL. Only killing a process stops an endless query.
import { Worker } from 'node:worker_threads';
import Sqlite from 'better-sqlite3';
import type { RefusalKind, ResultSet, SqlAnswer, SqlBatch, SqlRequest } from './sql-protocol.js';

const MOST_MEMORY = 512 * 1024 * 1024;
const BATCH_BYTES = 64 * 1024;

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
    readonly kind: RefusalKind,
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

function send(message: SqlBatch | SqlAnswer | 'ready'): void {
  process.send?.(message);
}

const LOST_TABLE = 'SELECT name FROM _logs WHERE name NOT IN (SELECT name FROM sqlite_schema)';

function requireWholeView(db: Sqlite.Database, position: number): void {
  const reached = db.prepare("SELECT 1 FROM sqlite_schema WHERE name = '_checkpoint'").get()
    ? (db.prepare('SELECT position FROM _checkpoint').pluck().get() as number | undefined)
    : undefined;
  if (reached === undefined || reached < position) throw new Refusal('replaced', 'its file was replaced');
  if (db.prepare(LOST_TABLE).get()) throw new Refusal('damaged', "a log's table is missing");
}

function run(db: Sqlite.Database, { sql, maxEntries, maxBytes }: SqlRequest): SqlAnswer {
  // Some pragmas act as soon as they are prepared.
  const isSelect = /^(select|with|values)\b/i.test(sql.replace(/--.*|\/\*[^]*?(\*\/|$)/g, ' ').trimStart());
  const statement = isSelect ? db.prepare(sql) : undefined;
  if (!statement?.readonly || !statement.reader)
    throw new Refusal('input', 'only a SELECT is allowed; logs are read-only');
  requireLogTablesOnly(db, sql);
  const rows: ResultSet['rows'] = [];
  let [count, bytes, sentBytes] = [0, 0, 0];
  for (const raw of statement.raw().safeIntegers().iterate() as Iterable<unknown[]>) {
    const row = raw.map(cellOf);
    for (const cell of row) bytes += typeof cell === 'string' ? Buffer.byteLength(cell) + 8 : 8;
    if (bytes > maxBytes)
      throw new Refusal('limit', `its result is over ${maxBytes} bytes. Narrow it, or set maxEntries`);
    rows.push(row);
    if (++count === maxEntries) break;
    if (bytes - sentBytes < BATCH_BYTES) continue;
    send({ rows: rows.splice(0) });
    sentBytes = bytes;
  }
  if (rows.length > 0) send({ rows });
  return { columns: statement.columns().map(({ name }) => name) };
}

const KINDS: [code: RegExp, kind: RefusalKind][] = [
  [/CORRUPT$|CORRUPT_INDEX|NOTADB|SHORT_READ/, 'damaged'],
  [/CANTOPEN/, 'replaced'],
  [/IOERR|BUSY|PROTOCOL/, 'source'],
  [/TOOBIG|NOMEM/, 'limit'],
];

function kindOf(error: unknown): RefusalKind | undefined {
  if (error instanceof Refusal) return error.kind;
  return error instanceof Sqlite.SqliteError ? KINDS.find(([code]) => code.test(error.code))?.[1] : undefined;
}

function answerTo(request: SqlRequest): SqlAnswer {
  let db;
  // What an error of no known kind is put down to, at each stage.
  let suspect: RefusalKind = 'replaced';
  try {
    db = new Sqlite(request.file, { readonly: true, fileMustExist: true });
    suspect = 'damaged';
    db.exec('PRAGMA query_only = ON; PRAGMA temp_store = MEMORY; BEGIN');
    requireWholeView(db, request.position);
    suspect = 'input';
    return run(db, request);
  } catch (error) {
    return { refusal: kindOf(error) ?? suspect, message: (error as Error).message };
  } finally {
    db?.close();
  }
}

// A terminal sends its interrupt to the whole group; the parent lets the running queries finish.
process.on('SIGINT', () => undefined);
process.on('message', (request: SqlRequest) => send(answerTo(request)));
send('ready');
