import { randomUUID } from 'node:crypto';
import { onCleanup } from '../support/app.js';
import { startStandIn } from './esdb-stand-in.js';

const REAL_SERVER = process.env.GRAFTWORK_TEST_ESDB_URL;

export const ESDB_NAME = REAL_SERVER ? 'EventStoreDB' : 'the stand-in for EventStoreDB';

export async function newStandIn() {
  const standIn = await startStandIn();
  onCleanup(standIn.stop);
  return standIn;
}

/** An empty store: a new prefix on the real server if there is one, or else on a stand-in. */
export async function newEsdbUrl() {
  const url = REAL_SERVER ?? (await newStandIn()).url;
  return `${url}${url.includes('?') ? '&' : '?'}prefix=test-${randomUUID()}`;
}
