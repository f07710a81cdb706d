import { randomUUID } from 'node:crypto';
import { existsSync, renameSync, statSync } from 'node:fs';
import type { Clock } from '../../domain/clock.js';
import { DataSourceException, InvalidInputException, InvalidStateException } from '../../domain/errors.js';
import { Blobs, DamagedContent } from '../blobs.js';
import type { Store, StoredEvent } from '../ports.js';
import { removeDatabase, sealDatabase } from '../sqlite/database.js';
import { openSqliteStore } from '../sqlite/store.js';
import { Continuity } from './continuity.js';
import { blobsNamedBy, pagesUpTo } from './named-blobs.js';

export interface Copied {
  events: number;
  blobs: number;
  /** The hashes of the content that was left out as damaged. */
  skipped: string[];
}

export interface CopySettings {
  clock: Clock;
  skipDamaged?: boolean;
}

/** A blob of this name, which no content can have, marks a store whose copy is not complete. */
const UNFINISHED = 'unfinished-copy';

export async function requireComplete({ blobs }: Store): Promise<void> {
  if (await blobs.find(UNFINISHED))
    throw new DataSourceException('This store holds a copy that was not finished. Run the restore again.');
}

async function* eventsOf({ events }: Store): AsyncGenerator<StoredEvent, undefined> {
  for await (const page of pagesUpTo(events, await events.head())) yield* page;
}

/** Copies the log as it is now, in its order, with the content that it names. A copy that broke off is carried on. */
async function copy(source: Store, target: Store, { clock, skipDamaged }: CopySettings): Promise<Copied> {
  const notEmpty = () =>
    new InvalidStateException('The store to restore into is not empty. It was left as it is.');
  const there = eventsOf(target);
  let next = (await there.next()).value;
  if (next && !(await target.blobs.find(UNFINISHED))) throw notEmpty();
  await target.raiseFormat?.();
  await target.blobs.publish({ sha256: UNFINISHED, size: 0, upload: UNFINISHED }, 0);
  const [from, to] = [new Blobs(source, clock), new Blobs(target, clock)];
  const [named, skipped, continuity] = [new Set<string>(), new Set<string>(), new Continuity({})];
  const passOver = (hash: string) => (error: unknown) => {
    if (!(error instanceof DamagedContent)) throw error;
    if (!skipDamaged)
      throw new DataSourceException(
        `The content ${hash} is missing or damaged. To copy all else, skip what is damaged (--skip-damaged).`,
      );
    skipped.add(hash);
  };
  let events = 0;
  for await (const page of pagesUpTo(source.events, await source.events.head())) {
    const missing = [];
    for (const event of page) {
      const [gap] = continuity.gapsBefore(event);
      if (gap) throw new DataSourceException(`The log is damaged, and cannot be copied. ${gap.message}`);
      if (next && next.id !== event.id) throw notEmpty();
      if (next) next = (await there.next()).value;
      else missing.push(event);
    }
    for (const hash of page.flatMap(blobsNamedBy)) {
      if (!named.has(hash) && !(await target.blobs.find(hash)))
        await to.put(from.read(hash)).catch(passOver(hash));
      named.add(hash);
    }
    await target.events.load(missing);
    events += page.length;
  }
  if (next) throw notEmpty();
  await target.blobs.unpublish(UNFINISHED, 1);
  return { events, blobs: named.size - skipped.size, skipped: [...skipped] };
}

/** A backup is an embedded store in one file. It appears whole or not at all. */
export async function backUp(store: Store, file: string, settings: CopySettings): Promise<Copied> {
  if (existsSync(file))
    throw new InvalidInputException(`${file} exists, and a backup overwrites nothing. Choose another name.`);
  const draft = `${file}.${randomUUID()}.part`;
  try {
    const target = await openSqliteStore(draft);
    const copied = await copy(store, target, settings).finally(() => target.close());
    sealDatabase(draft);
    renameSync(draft, file);
    return copied;
  } finally {
    removeDatabase(draft);
  }
}

export async function restore(
  file: string,
  openTarget: () => Promise<Store>,
  settings: CopySettings,
): Promise<Copied> {
  if (!statSync(file, { throwIfNoEntry: false })?.size)
    throw new InvalidInputException(`There is no backup in ${file}.`);
  const source = await openSqliteStore(file, 'READ_ONLY');
  try {
    await requireComplete(source);
    const target = await openTarget();
    return await copy(source, target, settings).finally(() => target.close());
  } finally {
    await source.close();
  }
}
