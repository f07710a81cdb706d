import { jsonEvent } from '@eventstore/db-client';
import { ReplaySubject } from 'rxjs';
import { present } from '../../domain/errors.js';
import { FORMAT_VERSION, noStoreAt, requireFormat } from '../format.js';
import type { Store } from '../ports.js';
import { OPENING_PATIENCE_MS, type RemoteOptions } from '../remote.js';
import { EsdbBlobStore } from './blob-store.js';
import { Connection } from './connection.js';
import { EsdbEventStore, positionOf } from './event-store.js';

async function prepare(
  connection: Connection,
  { patienceMs = OPENING_PATIENCE_MS, mustExist }: RemoteOptions = {},
): Promise<void> {
  const stream = connection.own('format');
  const isNew = !(await connection.last(stream, patienceMs));
  if (isNew && mustExist)
    throw noStoreAt(`${connection.remote.address} under the prefix "${connection.prefix}"`);
  // Of nodes that start at the same moment one writes it, and the others read that.
  if (isNew)
    await connection.append(stream, 0, [jsonEvent({ type: 'FormatSet', data: { version: FORMAT_VERSION } })]);
  const format = present(await connection.last(stream), 'the format');
  requireFormat(connection.remote.address, (format.data as { version?: number }).version);
  positionOf(format);
}

export async function openEsdbStore(url: string, options?: RemoteOptions): Promise<Store> {
  const connection = new Connection(url, options);
  try {
    await prepare(connection, options);
  } catch (error) {
    await connection.close();
    throw error;
  }
  const closing = new ReplaySubject<void>();
  return {
    events: new EsdbEventStore(connection, closing),
    blobs: new EsdbBlobStore(connection),
    close() {
      closing.next();
      return connection.close();
    },
  };
}
