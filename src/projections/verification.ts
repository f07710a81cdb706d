import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { problem, type ReportEntry } from '../domain/report.js';
import { decode } from '../store/event-log.js';
import { pagesUpTo } from '../store/maintenance/named-blobs.js';
import type { EventStore } from '../store/ports.js';
import type { Database } from '../store/sqlite/database.js';
import type { Projection } from './projection.js';
import type { ProjectionRunner } from './runner.js';
import { View } from './view.js';

/** A digest of each table's rows that does not depend on their order. */
function digestsOf(db: Database): Map<string, bigint> {
  const tables = db.all<{ name: string }>(
    "SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> '_checkpoint'",
  );
  return new Map(
    tables.map(({ name }) => {
      let sum = 0n;
      for (const row of db.iterateArrays(`SELECT * FROM "${name}"`))
        sum += createHash('sha256').update(JSON.stringify(row)).digest().readBigUInt64BE();
      return [name, sum];
    }),
  );
}

async function verifyView(
  projection: Projection,
  runner: ProjectionRunner,
  events: EventStore,
  file: string,
): Promise<ReportEntry[]> {
  const live = await runner.read(projection, (db, position) => ({ position, digests: digestsOf(db) }));
  const replay = View.create(projection, file, 'SCRATCH');
  try {
    for await (const page of pagesUpTo(events, live.position)) {
      await replay.apply(replay.position(), { events: page, position: page.at(-1)?.position ?? 0 }, decode);
    }
    return [...digestsOf(replay.db)]
      .filter(([table, digest]) => live.digests.get(table) !== digest)
      .map(([table]) =>
        problem(
          'VIEW_DIFFERS',
          `The table ${table} of the view "${projection.name}" differs from a replay. Rebuild the views.`,
          [table],
        ),
      );
  } finally {
    replay.db.close();
  }
}

/** Whether this node's views hold what a replay up to their checkpoints gives. */
export async function verifyViews(
  projections: Projection[],
  runner: ProjectionRunner,
  events: EventStore,
): Promise<ReportEntry[]> {
  const folder = mkdtempSync(join(tmpdir(), 'graftwork-verify-'));
  try {
    const entries = [];
    for (const projection of projections)
      entries.push(...(await verifyView(projection, runner, events, join(folder, 'replay.db'))));
    return entries;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
