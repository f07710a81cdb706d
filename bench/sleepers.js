import { equal } from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import Sqlite from 'better-sqlite3';
import { sealedMetadata } from '../dist/store/checksums.js';
import { timeOrderedUuid } from '../dist/store/ids.js';
import { openSqliteStore } from '../dist/store/sqlite/store.js';
import {
  growth,
  inOwnProcess,
  liveHeap,
  medians,
  megabytes,
  onFolder,
  peakMemory,
  withFolder,
} from './measure.js';
import { deployWait } from './workload.js';

const [SLEEPERS, BATCH] = [1_000_000, 5000];

/** Loads copies of an instance's only event under new IDs, which is much quicker than to start each. */
async function multiply(data, id) {
  const store = await openSqliteStore(join(data, 'events.db'));
  const original = await store.events.eventAt(await store.events.head());
  const metadata = JSON.stringify({ ...JSON.parse(original.metadata), crc32: undefined });
  const copy = () => {
    const stream = original.stream.replace(id, timeOrderedUuid());
    const event = { ...original, id: randomUUID(), stream, metadata };
    return { ...event, metadata: sealedMetadata(event) };
  };
  for (let left = SLEEPERS - 1; left > 0; left -= BATCH)
    await store.events.load(Array.from({ length: Math.min(left, BATCH) }, copy));
  await store.close();
}

export async function fill(data) {
  const { id } = await onFolder(data, async (app, s) =>
    app.instances.start(s, await deployWait(app, s, { timer: 'P30D' })),
  );
  await multiply(data, id);
  await onFolder(data, (app) => app.projections.catchUp(), { duties: false });
}

/** Counts the timers in the view that the runner reads. */
function timersIn(data) {
  const db = new Sqlite(join(data, 'views', 'instances.db'), { readonly: true });
  const count = db.prepare('SELECT count(*) FROM duties WHERE live').pluck().get();
  db.close();
  return count;
}

async function settleAndAsk(app, s) {
  await app.settle();
  await app.instances.list(s, { limit: 1 });
}

export const idle = (data) =>
  onFolder(data, async (app, s) => {
    await settleAndAsk(app, s);
    await pause(3000);
    return { memory: peakMemory(), heap: liveHeap() };
  });

export default () =>
  withFolder(async (folder) => {
    const [empty, full] = [join(folder, 'empty'), join(folder, 'full')];
    await inOwnProcess('./sleepers.js', 'fill', full);
    equal(timersIn(full), SLEEPERS);
    const times = await medians(21, ...[empty, full].map((data) => () => onFolder(data, settleAndAsk)));
    const none = await inOwnProcess('./sleepers.js', 'idle', empty);
    const many = await inOwnProcess('./sleepers.js', 'idle', full);
    return [
      {
        work: 'memory: 1,000,000 sleeping instances against none',
        measured: `${megabytes(many.memory)} against ${megabytes(none.memory)}; live heap ${megabytes(many.heap)} against ${megabytes(none.heap)}`,
        target: 'under 50 MB added',
        met: many.memory - none.memory < 50e6,
      },
      growth('open, settle, ask once and close: 1,000,000 sleeping instances against none', times, 2),
    ];
  });
