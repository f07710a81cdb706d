import { polling } from '../polling.js';
import { PAGE_BYTES, type EventStore, type LogPage, type NewEvent, type StoredEvent } from '../ports.js';
import {
  follows,
  SharedCommits,
  versionConflict,
  type Append,
  type Outcome,
  type Tip,
} from '../shared-commits.js';
import type { Connection, Run } from './connection.js';

export const EVENT_TABLES = `
  CREATE TABLE graftwork_events (
    position bigint PRIMARY KEY,
    stream text COLLATE "C" NOT NULL,
    stream_version bigint NOT NULL,
    id text NOT NULL,
    type text NOT NULL,
    version integer NOT NULL,
    data text NOT NULL,
    metadata text NOT NULL,
    UNIQUE (stream, stream_version)
  );`;

// Positions are given out under this lock and it is held until the commit, so they become visible in their order.
// A sequence would let a slow transaction commit behind a projection's checkpoint.
const LOCK = 'SELECT FROM graftwork_format FOR UPDATE';

const HEAD = 'SELECT coalesce(max(position), 0) AS head FROM graftwork_events';

function tipOf(stream: string): string {
  return `SELECT stream_version, id FROM graftwork_events WHERE stream = ${stream} ORDER BY stream_version DESC LIMIT 1`;
}

const TIPS = `SELECT name, (${HEAD}), coalesce(stream_version, 0) AS version, id
  FROM unnest($1::text[]) name LEFT JOIN LATERAL (${tipOf('name')}) tip ON true`;

const INSERT = `INSERT INTO graftwork_events SELECT * FROM
  unnest($1::bigint[], $2::text[], $3::bigint[], $4::text[], $5::text[], $6::integer[], $7::text[], $8::text[])`;

const COLUMNS = ['position', 'stream', 'streamVersion', 'id', 'type', 'version', 'data', 'metadata'] as const;

function pageOf(condition: string, order: string): string {
  return `SELECT position, stream, stream_version AS "streamVersion", id, type, version, data, metadata FROM (
      SELECT *, sum(octet_length(data)) OVER (ORDER BY ${order}) - octet_length(data) AS bytes_before
      FROM (SELECT * FROM graftwork_events WHERE ${condition} ORDER BY ${order} LIMIT $1) candidates
    ) measured WHERE bytes_before < ${PAGE_BYTES} ORDER BY ${order}`;
}

const [STREAM_PAGE, LOG_PAGE] = [
  pageOf('stream = $2 AND stream_version > $3', 'stream_version'),
  pageOf('position > $2', 'position'),
];

/** The positions of an append that has been stored already, or its conflict. */
async function earlierOutcome(run: Run, append: Append): Promise<Outcome> {
  const { stream, expectedVersion, events } = append;
  const sql =
    'SELECT id, position FROM graftwork_events WHERE stream = $1 AND stream_version > $2 ORDER BY stream_version LIMIT $3';
  const found = await run<StoredEvent>(sql, stream, expectedVersion, events.length);
  return events.every(({ id }, index) => id === found[index]?.id)
    ? found.map(({ position }) => position)
    : versionConflict(append);
}

async function insertAll(run: Run, appends: Append[]): Promise<Outcome[]> {
  const heads = await run<Tip & { name: string; head: number }>(
    TIPS,
    appends.map(({ stream }) => stream),
  );
  const tips = new Map<string, Tip>(heads.map((tip) => [tip.name, tip]));
  let position = heads[0]?.head ?? 0;
  const placed = appends.map((append) => {
    const { stream, expectedVersion, events } = append;
    if (!follows(append, tips.get(stream))) return undefined;
    tips.set(stream, { version: expectedVersion + events.length, id: events.at(-1)?.id });
    return events.map((event, index) => ({
      ...event,
      stream,
      streamVersion: expectedVersion + index + 1,
      position: ++position,
    }));
  });
  const rows = placed.flatMap((events) => events ?? []);
  if (rows.length > 0) await run(INSERT, ...COLUMNS.map((column) => rows.map((row) => row[column])));
  const outcomes = [];
  for (const [index, append] of appends.entries())
    outcomes.push(placed[index]?.map((row) => row.position) ?? (await earlierOutcome(run, append)));
  return outcomes;
}

export class PostgresEventStore implements EventStore {
  readonly changes = polling(200);
  readonly commits = new SharedCommits((appends, waitedMs) =>
    this.connection.transaction(
      LOCK,
      (run) => insertAll(run, appends),
      this.connection.remote.patienceMs - waitedMs,
    ),
  );

  constructor(private readonly connection: Connection) {}

  append(stream: string, expectedVersion: number, events: NewEvent[], afterId?: string): Promise<number[]> {
    return this.commits.append({ stream, expectedVersion, events, afterId });
  }

  load(events: Omit<StoredEvent, 'position'>[]): Promise<void> {
    return this.commits.load(events);
  }

  readStream(stream: string, afterVersion: number, limit: number): Promise<StoredEvent[]> {
    return this.connection.query(STREAM_PAGE, limit, stream, afterVersion);
  }

  async readAll(afterPosition: number, limit: number): Promise<LogPage> {
    const events = await this.connection.query<StoredEvent>(LOG_PAGE, limit, afterPosition);
    return { events, position: events.at(-1)?.position ?? afterPosition };
  }

  async lastId(stream: string): Promise<string | undefined> {
    return (await this.connection.query<Tip>(tipOf('$1'), stream))[0]?.id;
  }

  async eventAt(position: number): Promise<StoredEvent | undefined> {
    return (await this.readAll(position - 1, 1)).events.find((event) => event.position === position);
  }

  async head(): Promise<number> {
    return (await this.connection.query<{ head: number }>(HEAD))[0]?.head ?? 0;
  }
}
