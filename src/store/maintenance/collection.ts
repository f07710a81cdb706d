import { LONGEST_UPLOAD_MS, startOf } from '../blobs.js';
import type { Store } from '../ports.js';
import { blobsNamedBy, pagesUpTo } from './named-blobs.js';

/** Longer than any upload and the append after it, so that nothing on its way into the log is taken. */
const GRACE_MS = 2 * LONGEST_UPLOAD_MS;

export interface Collected {
  /** Blobs that no event names, and their size. */
  blobs: number;
  bytes: number;
  /** Uploads that never finished. */
  uploads: number;
}

export async function collectBlobs({ events, blobs }: Store, now: number): Promise<Collected> {
  const named = new Set<string>();
  for await (const page of pagesUpTo(events, await events.head()))
    for (const hash of page.flatMap(blobsNamedBy)) named.add(hash);
  const collected = { blobs: 0, bytes: 0, uploads: 0 };
  for (const { sha256, size, upload } of await blobs.list()) {
    if (named.has(sha256) || !(await blobs.unpublish(sha256, now - GRACE_MS))) continue;
    await blobs.discard(upload);
    collected.blobs++;
    collected.bytes += size;
  }
  const published = new Set((await blobs.list()).map(({ upload }) => upload));
  for (const upload of await blobs.uploads()) {
    if (published.has(upload) || !(startOf(upload) < now - GRACE_MS)) continue;
    await blobs.discard(upload);
    collected.uploads++;
  }
  return collected;
}
