import type { Container } from 'inversify';
import type { Clock } from '../domain/clock.js';
import { reportOf, type CheckReport } from '../domain/report.js';
import type { Projection } from '../projections/projection.js';
import { ProjectionRunner, PROJECTIONS } from '../projections/runner.js';
import { verifyViews } from '../projections/verification.js';
import { Blobs } from '../store/blobs.js';
import { collectBlobs, type Collected } from '../store/maintenance/collection.js';
import { backUp, type Copied } from '../store/maintenance/copying.js';
import { verifyStore } from '../store/maintenance/verification.js';
import type { Store } from '../store/ports.js';
import { CLOCK, STORE } from '../store/tokens.js';

/** Work on the store as a whole. All of it is safe while any number of nodes serve. */
export interface Maintenance {
  /** Writes the log as it is now, with its content, to a new file for `Graftwork.restore`. */
  backup(file: string): Promise<Copied>;
  /** Checks the streams, the content's hashes, and this node's views against a replay. */
  verify(): Promise<CheckReport>;
  /** Removes the content that no event names, once it is a day old. */
  collectBlobs(): Promise<Collected>;
}

export function maintenanceOf(container: Container): Maintenance {
  const [store, clock] = [container.get<Store>(STORE), container.get<Clock>(CLOCK)];
  return {
    backup: (file) => backUp(store, file, clock),
    collectBlobs: () => collectBlobs(store, clock.now()),
    async verify() {
      const entries = await verifyStore(store, container.get(Blobs));
      const canReplay = entries.every(({ code }) => code === 'CHECKED' || code === 'BLOB_DAMAGED');
      const projections = canReplay ? container.get<Projection[]>(PROJECTIONS) : [];
      return reportOf([
        ...(await verifyViews(projections, container.get(ProjectionRunner), store.events)),
        ...entries,
      ]);
    },
  };
}
