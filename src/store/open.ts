import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { DataSourceException, InvalidInputException } from '../domain/errors.js';
import { noStoreAt } from './format.js';
import type { Store } from './ports.js';
import { openSqliteStore } from './sqlite/store.js';

export interface StoreLocation {
  data: string;
  store?: string;
}

function openEmbedded(data: string, mustExist = false): Promise<Store> {
  const file = resolve(data, 'events.db');
  if (mustExist && !existsSync(file)) throw noStoreAt(data);
  // SQLite takes an empty file for a new database. Views come after the store, and show that it was none.
  if (existsSync(resolve(data, 'views')) && existsSync(file) && statSync(file).size === 0)
    throw new DataSourceException(
      `The event store ${file} is empty, but has been in use. Restore a backup, or delete the file to begin again.`,
    );
  return openSqliteStore(file);
}

/** A driver is loaded only when it is used. */
export async function openStore(
  { data, store }: StoreLocation,
  options?: { mustExist: boolean },
): Promise<Store> {
  if (store === undefined) return openEmbedded(data, options?.mustExist);
  if (/^postgres(ql)?:\/\//.test(store))
    return (await import('./postgres/store.js')).openPostgresStore(store, options);
  if (/^esdb(\+discover)?:\/\//.test(store))
    return (await import('./esdb/store.js')).openEsdbStore(store, options);
  throw new InvalidInputException(
    'The store must be a postgres:// or esdb:// URL. Leave it out for the embedded one.',
  );
}
