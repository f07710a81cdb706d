import { resolve } from 'node:path';
import { InvalidInputException } from '../domain/errors.js';
import type { Store } from './ports.js';
import { openSqliteStore } from './sqlite/store.js';

export interface StoreLocation {
  data: string;
  store?: string;
}

/** A driver is loaded only when it is used. */
export async function openStore({ data, store }: StoreLocation): Promise<Store> {
  if (store === undefined) return openSqliteStore(resolve(data, 'events.db'));
  if (/^postgres(ql)?:\/\//.test(store))
    return (await import('./postgres/store.js')).openPostgresStore(store);
  if (/^esdb(\+discover)?:\/\//.test(store)) return (await import('./esdb/store.js')).openEsdbStore(store);
  throw new InvalidInputException(
    'The store must be a postgres:// or esdb:// URL. Leave it out for the embedded one.',
  );
}
