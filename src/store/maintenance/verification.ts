import { messageOf } from '../../domain/errors.js';
import { problem, type ReportEntry } from '../../domain/report.js';
import type { Blobs } from '../blobs.js';
import type { Store } from '../ports.js';
import { blobsNamedBy, pagesUpTo } from './named-blobs.js';

/** Whether each stream runs without a gap, each event can be read, and all content matches its hash. */
export async function verifyStore(store: Store, blobs: Blobs): Promise<ReportEntry[]> {
  const entries = ((await store.selfCheck?.()) ?? []).map((found) =>
    problem('STORE_DAMAGED', `The store's own check says: ${found}`),
  );
  const versions = new Map<string, number>();
  const named = new Set<string>();
  let events = 0;
  for await (const page of pagesUpTo(store.events, await store.events.head())) {
    for (const event of page) {
      const { stream, streamVersion } = event;
      const expected = (versions.get(stream) ?? 0) + 1;
      if (streamVersion !== expected)
        entries.push(
          problem('STREAM_GAP', `Stream "${stream}" has event ${streamVersion} where ${expected} belongs.`, [
            stream,
          ]),
        );
      versions.set(stream, streamVersion);
      try {
        for (const hash of blobsNamedBy(event)) named.add(hash);
      } catch (error) {
        entries.push(problem('EVENT_UNREADABLE', messageOf(error), [stream]));
      }
    }
    events += page.length;
  }
  for (const hash of named) {
    if (!(await blobs.isIntact(hash)))
      entries.push(
        problem('BLOB_DAMAGED', `The content ${hash} is missing, or does not match its hash.`, [hash]),
      );
  }
  const message = `Read ${events} events in ${versions.size} streams, and ${named.size} blobs.`;
  return [...entries, { severity: 'info', code: 'CHECKED', message, subjects: [] }];
}
