import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Graftwork } from '../../src/index.js';
import { openSqliteStore } from '../../src/store/sqlite/store.js';

const cleanups = [];

/** Runs after the current test, last registered first. */
export function onCleanup(cleanup) {
  cleanups.push(cleanup);
}

export async function cleanUp() {
  while (cleanups.length > 0) await cleanups.pop()();
}

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'graftwork-test-'));
  onCleanup(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An app on a new folder, with a session that has every role. */
export async function openApp({ data = tempFolder(), ...options } = {}) {
  const app = await Graftwork.open({ data, ...options });
  onCleanup(() => app.close());
  return { app, s: app.localSession('ada'), data };
}

/** Works on the embedded store behind an app's back. */
export async function withStore(data, work) {
  const store = await openSqliteStore(join(data, 'events.db'));
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

export const headOf = (data) => withStore(data, (store) => store.events.head());
