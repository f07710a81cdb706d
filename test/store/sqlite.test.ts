import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { SharedCommits } from '../../src/store/shared-commits.js';
import { openSqliteStore } from '../../src/store/sqlite/store.js';
import { tempFolder } from '../support/app.js';
import { failure } from '../support/failure.js';
import { storeContract } from './contract.js';

const newFile = () => join(tempFolder(), 'events.db');

describe('the SQLite store', () => {
  storeContract(() => {
    const file = newFile();
    return () => openSqliteStore(file);
  });

  it('syncs each commit to disk', async () => {
    const store = await openSqliteStore(newFile());
    expect(store.events.db.get('PRAGMA synchronous')).to.deep.equal({ synchronous: 2 });
    await store.close();
  });

  it('reports a damaged file, and leaves it as it is', async () => {
    const [file, content] = [newFile(), 'not a database, but long enough to be read as one'.repeat(50)];
    writeFileSync(file, content);
    await failure(openSqliteStore(file), 'DATA_SOURCE', /is damaged/);
    expect(readFileSync(file, 'utf8')).to.equal(content);
  });

  it("refuses a newer format, and someone else's database", async () => {
    const [newer, foreign] = [newFile(), newFile()];
    await (await openSqliteStore(newer)).close();
    new Sqlite(newer).exec('UPDATE graftwork_format SET version = 99').close();
    new Sqlite(foreign).exec('CREATE TABLE recipes (name)').close();
    await failure(openSqliteStore(newer), 'DATA_SOURCE', /format version 99/);
    const before = readFileSync(foreign);
    await failure(openSqliteStore(foreign), 'DATA_SOURCE', /not a Graftwork event store/);
    expect(before.equals(readFileSync(foreign))).to.equal(true);
  });
});

describe('SharedCommits', () => {
  it('commits waiting appends together, and apart if one breaks the transaction', async () => {
    const batches = [];
    const commits = new SharedCommits(async (appends) => {
      batches.push(appends.map(({ stream }) => stream).join());
      if (appends.some(({ stream }) => stream === 'bad')) throw new Error('broken');
      return appends.map(() => [1]);
    });
    const together = (...streams) => Promise.allSettled(streams.map((stream) => commits.append({ stream })));
    await together('a', 'b');
    const outcomes = await together('c', 'bad', 'd');
    expect(outcomes.map(({ status }) => status)).to.deep.equal(['fulfilled', 'rejected', 'fulfilled']);
    expect(batches).to.deep.equal(['a,b', 'c,bad,d', 'c', 'bad', 'd']);
  });
});
