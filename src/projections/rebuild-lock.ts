import { mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

import Sqlite from 'better-sqlite3';
import { whenUnlocked } from '../store/sqlite/database.js';

/** SQLite's file lock serves, because the system releases it when its holder dies. */
export async function withRebuildLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, 'rebuild.lock');
  // The lock never writes to its file, so any content is damage.
  if (statSync(file, { throwIfNoEntry: false })?.size) rmSync(file, { force: true });
  const lock = new Sqlite(file, { timeout: 0 });
  try {
    await whenUnlocked(() => lock.exec('BEGIN EXCLUSIVE'));
    return await work();
  } finally {
    lock.close();
  }
}
