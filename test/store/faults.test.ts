import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { Database } from '../../src/store/sqlite/database.js';
import { STORE } from '../../src/store/tokens.js';
import { onCleanup, openApp, tempFolder, withStore } from '../support/app.js';
import { failure } from '../support/failure.js';
import { goldenCopy } from '../support/golden.js';
import { between, outline, statesOf, steps } from '../support/outlines.js';
import { branchWith, bytes, component, id, store } from '../support/repository.js';
import { event } from './contract.js';

describe('a write that fails', () => {
  it('gives a clear error, whichever it is, and the same command then works', async () => {
    const { run } = Database.prototype;
    let untilFault = Infinity;
    onCleanup(() => (Database.prototype.run = run));
    Database.prototype.run = function (...args) {
      if (--untilFault === 0) throw new Sqlite.SqliteError('disk I/O error', 'SQLITE_IOERR_WRITE');
      return run.apply(this, args);
    };
    const { app, s } = await openApp();
    let failures = 0;
    const insisting = (work) =>
      work().catch(async (error) => {
        await failure(Promise.reject(error), 'DATA_SOURCE', /disk I\/O error/);
        failures++;
        return work();
      });
    let n = 0;
    do {
      untilFault = ++n;
      const { branch } = await insisting(() => app.revisions.createBranch(s));
      await insisting(() => store(app, s, branch, { id: id(1), name: 'Form', content: bytes(`text ${n}`) }));
      await insisting(() => app.revisions.releaseBranch(s, branch));
      const { id: template } = await insisting(() => app.templates.create(s, outline(steps('A'))));
      await insisting(() => app.templates.release(s, template));
      const { id: instance } = await insisting(() => app.instances.start(s, template));
      await insisting(() => app.instances.change(s, instance, [between([], ['A'])]));
      await insisting(() => app.projections.catchUp());
      expect(statesOf(await app.instances.get(s, instance))).to.deep.equal({ X: 'ACTIVATED' });
      expect([
        (await app.revisions.getLatestRevision(s)).revision,
        await app.resources.getLatestResource(s, id(1)),
      ]).to.deep.equal([n, bytes(`text ${n}`)]);
    } while (untilFault <= 0);
    untilFault = Infinity;
    expect(failures).to.be.above(15);
    expect((await app.instances.list(s)).items).to.have.length(n);
    expect((await app.maintenance.verify()).ok).to.equal(true);
  });

  // SQLite's page limit stands in for the disk: it fails writes with the same SQLITE_FULL.
  it('for a full disk says so, and work goes on once there is room', async () => {
    const { app, s } = await openApp();
    const { db } = app.container.get(STORE).events;
    const branch = await branchWith(app, s);
    const large = [
      { id: id(5), name: 'Form', content: randomBytes(100_000) },
      component({ description: 'x'.repeat(20_000) }),
    ];
    db.exec('PRAGMA max_page_count = 1');
    for (const entity of large) await failure(store(app, s, branch, entity), 'DATA_SOURCE', /disk is full/);
    expect(await app.revisions.diffBranch(s, branch)).to.deep.equal([]);
    db.exec('PRAGMA max_page_count = 1000000');
    await store(app, s, branch, ...large);
    expect((await app.maintenance.verify()).ok).to.equal(true);
  });
});

describe('an event store that is damaged inside', () => {
  it('is reported, and never overwritten', async () => {
    const data = goldenCopy();
    const file = join(data, 'events.db');
    const descriptor = openSync(file, 'r+');
    writeSync(descriptor, Buffer.alloc(4096, 0xff), 0, 4096, 4096);
    closeSync(descriptor);
    const before = readFileSync(file);
    const { app, s } = await openApp({ data });
    await failure(app.revisions.getLatestRevision(s), 'DATA_SOURCE', /events.db is damaged/);
    await failure(app.revisions.createBranch(s), 'DATA_SOURCE', /events.db is damaged/);
    await app.close();
    expect(before.equals(readFileSync(file))).to.equal(true);
  });
});

describe('loading events for a restore', () => {
  it('writes none behind one that fails', async () => {
    const data = tempFolder();
    await withStore(data, async (store) => {
      const refusing =
        "CREATE TRIGGER refuse BEFORE INSERT ON events WHEN NEW.stream = 's3' BEGIN SELECT raise(ABORT, 'no room'); END";
      new Sqlite(join(data, 'events.db')).exec(refusing).close();
      const events = Array.from({ length: 700 }, (_, n) => ({
        ...event(),
        stream: `s${n}`,
        streamVersion: 1,
      }));
      await failure(store.events.load(events), 'DATA_SOURCE', /no room/);
      expect(await store.events.head()).to.equal(0);
    });
  });
});
