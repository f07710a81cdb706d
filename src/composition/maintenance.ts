import type { Container } from 'inversify';
import type { Clock } from '../domain/clock.js';
import { reportOf, type CheckReport } from '../domain/report.js';
import { flag, optional } from '../messages/rules.js';
import { Is, readShape } from '../messages/shape.js';
import { systemClock } from '../platform/system-clock.js';
import type { Projection } from '../projections/projection.js';
import { ProjectionRunner, PROJECTIONS } from '../projections/runner.js';
import { verifyViews } from '../projections/verification.js';
import { Blobs } from '../store/blobs.js';
import { collectBlobs, type Collected } from '../store/maintenance/collection.js';
import { backUp, restore, type Copied, type CopySettings } from '../store/maintenance/copying.js';
import { verifyStore } from '../store/maintenance/verification.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/ports.js';
import { CLOCK, STORE } from '../store/tokens.js';

import { StoreOptions } from './options.js';

export class CopyOptions {
  /** Leaves out content that is missing or damaged, instead of failing. */
  @Is(optional(flag)) skipDamaged?: boolean;
}

function settingsOf(options: CopyOptions, clock: Clock): CopySettings {
  return { clock, skipDamaged: readShape(CopyOptions, options, 'options').skipDamaged };
}

export async function restoreInto(
  file: string,
  into: StoreOptions,
  options: CopyOptions = {},
): Promise<Copied> {
  const location = readShape(StoreOptions, into, 'options');
  return restore(file, () => openStore(location), settingsOf(options, systemClock));
}

/** Work on the store as a whole. All of it is safe while any number of nodes serve. */
export interface Maintenance {
  /** Writes the log as it is now, with its content, to a new file for `Graftwork.restore`. */
  backup(file: string, options?: CopyOptions): Promise<Copied>;
  /** Checks the streams, the content's hashes, and this node's views against a replay. */
  verify(): Promise<CheckReport>;
  /** Removes the content that no event names, once it is a day old. */
  collectBlobs(): Promise<Collected>;
}

export function maintenanceOf(container: Container): Maintenance {
  const [store, clock] = [container.get<Store>(STORE), container.get<Clock>(CLOCK)];
  return {
    backup: async (file, options = {}) => backUp(store, file, settingsOf(options, clock)),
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
