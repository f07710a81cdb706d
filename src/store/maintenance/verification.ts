import { messageOf } from '../../domain/errors.js';
import { problem, remark, type ReportEntry } from '../../domain/report.js';
import type { Blobs } from '../blobs.js';
import type { Store } from '../ports.js';
import { Continuity } from './continuity.js';
import { blobsNamedBy, pagesUpTo } from './named-blobs.js';

/** Whether each stream runs without a gap, each event matches its checksum and can be read, and all content matches its hash. */
export async function verifyStore(store: Store, blobs: Blobs): Promise<ReportEntry[]> {
  const entries = ((await store.selfCheck?.()) ?? []).map((found) =>
    problem('STORE_DAMAGED', `The store's own check says: ${found}`),
  );
  const continuity = new Continuity(store);
  const named = new Set<string>();
  let events = 0;
  for await (const page of pagesUpTo(store.events, await store.events.head())) {
    for (const event of page) {
      entries.push(...continuity.gapsBefore(event));
      try {
        for (const hash of blobsNamedBy(event)) named.add(hash);
      } catch (error) {
        entries.push(problem('EVENT_UNREADABLE', messageOf(error), [event.stream]));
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
  const message = `Read ${events} events in ${continuity.streams} streams, and ${named.size} blobs.`;
  return [...entries, remark('CHECKED', message)];
}
