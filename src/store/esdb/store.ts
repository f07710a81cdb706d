import { jsonEvent } from '@eventstore/db-client';
import { ReplaySubject } from 'rxjs';
import { present } from '../../domain/errors.js';
import { FORMAT_VERSION, noStoreAt, requireFormat } from '../format.js';
import type { Store } from '../ports.js';
import { OPENING_PATIENCE_MS, type RemoteOptions } from '../remote.js';
import { EsdbBlobStore } from './blob-store.js';
import { Connection, type EsdbRecord } from './connection.js';
import { EsdbEventStore, positionOf } from './event-store.js';

const formatEvent = () => jsonEvent({ type: 'FormatSet', data: { version: FORMAT_VERSION } });
const versionIn = ({ data }: EsdbRecord) => (data as { version?: number }).version;

async function raiseFormat(connection: Connection): Promise<void> {
  const stream = connection.own('format');
  const format = present(await connection.last(stream), 'the format');
  // A conflict means that another node has raised it.
  if ((versionIn(format) ?? 0) < FORMAT_VERSION)
    await connection.append(stream, Number(format.revision) + 1, [formatEvent()]);
}

async function prepare(
  connection: Connection,
  { patienceMs = OPENING_PATIENCE_MS, mustExist }: RemoteOptions = {},
): Promise<void> {
  const stream = connection.own('format');
  const isNew = !(await connection.last(stream, patienceMs));
  if (isNew && mustExist)
    throw noStoreAt(`${connection.remote.address} under the prefix "${connection.prefix}"`);
  // Of nodes that start at the same moment one writes it, and the others read that.
  if (isNew) await connection.append(stream, 0, [formatEvent()]);
  const format = present(await connection.last(stream), 'the format');
  requireFormat(connection.remote.address, versionIn(format));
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
    patienceMs: connection.remote.patienceMs,
    // Only the leader answers this read, and only the leader takes writes.
    async untilWritable(patienceMs) {
      await connection.last(connection.own('format'), patienceMs);
    },
    raiseFormat: () => raiseFormat(connection),
    close() {
      closing.next();
      return connection.close();
    },
  };
}
