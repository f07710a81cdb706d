import { randomUUID } from 'node:crypto';
import { cpSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { View } from '../../src/projections/view.js';
import { headOf, openApp, tempFolder, withStore } from '../support/app.js';
import { failure } from '../support/failure.js';
import { component, release } from '../support/repository.js';

const names = async (app, s) => (await app.activities.getLatestDefinitions(s, false)).map(({ name }) => name);
const viewOf = (data) => join(data, 'views', 'repository.db');

async function closedApp(name = 'Lab') {
  const { app, s, data } = await openApp();
  await release(app, s, component({ name }));
  await app.projections.catchUp();
  await app.close();
  return data;
}

async function appendRaw(data, stream, type, version, eventData) {
  const metadata = '{"at":"2026-01-01T00:00:00.000Z","agent":"ada"}';
  const event = { id: randomUUID(), type, version, data: JSON.stringify(eventData), metadata };
  const expected = stream === 'repository' ? await headOf(data) : 0;
  await withStore(data, (store) => store.events.append(stream, expected, [event]));
}

describe('the views', () => {
  const mishaps = {
    'are missing': (data) => rmSync(join(data, 'views'), { recursive: true }),
    'are truncated': (data) => truncateSync(viewOf(data), 5000),
    'are no database': (data) => writeFileSync(viewOf(data), 'x'.repeat(9000)),
    'lack a table': (data) => new Sqlite(viewOf(data)).exec('DROP TABLE versions').close(),
    'have an older schema': (data) =>
      new Sqlite(viewOf(data))
        .exec("DELETE FROM versions; UPDATE _checkpoint SET fingerprint = 'old'")
        .close(),
    'belong to another store': async (data) => cpSync(viewOf(await closedApp('Other')), viewOf(data)),
  };
  for (const [mishap, cause] of Object.entries(mishaps)) {
    it(`heal when they ${mishap}`, async () => {
      const data = await closedApp();
      await cause(data);
      const { app, s } = await openApp({ data });
      await app.projections.catchUp();
      expect(await names(app, s)).to.deep.equal(['Lab']);
    });
  }

  for (const count of [0, 1, 3]) {
    it(`follow a store that goes back in time under them, and then gets ${count} other events`, async () => {
      const { app, s, data } = await openApp();
      const comments = async () => (await app.revisions.getAllBranches(s)).map(({ comment }) => comment);
      for (const comment of ['kept', 'lost', 'lost']) await app.revisions.createBranch(s, comment);
      await app.projections.catchUp();
      new Sqlite(join(data, 'events.db')).exec('DELETE FROM events WHERE position > 1').close();
      for (let n = 0; n < count; n++)
        await appendRaw(data, 'repository', 'BranchCreated', 1, {
          branch: n + 2,
          baseRevision: 0,
          comment: 'new',
        });
      expect(await comments()).to.deep.equal(['kept', ...Array(count).fill('new')]);
      expect((await app.revisions.createBranch(s)).branch).to.equal(count + 2);
    });
  }

  it('follow a store that has gone back and regrown to the same head between two looks', async () => {
    const { app, s, data } = await openApp();
    await app.revisions.createBranch(s, 'lost');
    await app.projections.catchUp();
    const events = new Sqlite(join(data, 'events.db'));
    events
      .prepare("UPDATE events SET id = ?, data = replace(data, 'lost', 'new'), metadata = ?")
      .run(randomUUID(), '{"at":"2026-01-01T00:00:00.000Z","agent":"ada"}');
    events.close();
    expect((await app.revisions.getAllBranches(s)).map(({ comment }) => comment)).to.deep.equal(['new']);
  });

  it('wait without blocking for an empty file that another process has locked', async () => {
    const file = join(tempFolder(), 'locked.db');
    const other = new Sqlite(file).exec('BEGIN EXCLUSIVE');
    const opening = View.open({ name: 'some', version: 1, schema: 'CREATE TABLE t (a)', handlers: {} }, file);
    // Only a thread that is free gets to release the lock.
    setImmediate(() => other.close());
    const view = await opening;
    expect(view.position()).to.equal(0);
    view.db.close();
  });

  it('are left alone beside an event store that was cut to nothing', async () => {
    const data = await closedApp();
    truncateSync(join(data, 'events.db'));
    await failure(openApp({ data }), 'DATA_SOURCE', /is empty/);
    expect(statSync(join(data, 'events.db')).size).to.equal(0);
  });

  it('go on from their checkpoint, until a rebuild replaces their rows', async () => {
    const data = await closedApp();
    new Sqlite(viewOf(data)).exec('DELETE FROM versions').close();
    writeFileSync(join(data, 'views', 'rebuild.lock'), 'damaged'.repeat(100));
    const { app, s } = await openApp({ data });
    expect(await names(app, s)).to.deep.equal([]);
    await app.projections.rebuild();
    expect(await names(app, s)).to.deep.equal(['Lab']);
  });

  it('have the same tables and indexes after a rebuild', async () => {
    const { app, data } = await openApp();
    const schema = () => {
      const db = new Sqlite(join(data, 'views', 'instances.db'), { readonly: true });
      const statements = db.prepare('SELECT sql FROM sqlite_schema ORDER BY name').pluck().all();
      db.close();
      return statements;
    };
    await app.projections.catchUp();
    const before = schema();
    await app.projections.rebuild();
    expect(schema()).to.deep.equal(before);
    expect(before.join()).to.contain('work_by_pool');
  });

  it('answer with every acknowledged command while two nodes on one folder rebuild', async () => {
    const { app, s, data } = await openApp();
    const other = (await openApp({ data })).app;
    let rebuilding = true;
    const rebuilt = Promise.all([app.projections.rebuild(), other.projections.rebuild()]).finally(
      () => (rebuilding = false),
    );
    for (let count = 1; rebuilding || count < 4; count++) {
      await app.revisions.createBranch(s);
      expect(await other.revisions.getAllBranches(s)).to.have.length(count);
    }
    await rebuilt;
  });

  it('stop loudly at an unknown type of event, or a newer version of one', async () => {
    for (const [type, version, message] of [
      ['Teleported', 1, /unknown type "Teleported"/],
      ['BranchCreated', 2, /version 2/],
    ]) {
      const { app, s, data } = await openApp();
      await appendRaw(data, 'repository', type, version, {});
      await failure(names(app, s), 'DATA_SOURCE', message);
      await failure(app.revisions.createBranch(s), 'DATA_SOURCE', message);
      await failure(app.projections.rebuild(), 'DATA_SOURCE', message);
    }
  });

  it('fail the queries on a projection that fails, and no others', async () => {
    const { app, s, data } = await openApp();
    await appendRaw(data, 'template-x', 'TemplateDrafted', 1, {});
    await failure(app.templates.get(s, randomUUID()), 'DATA_SOURCE', /The view "templates" failed/);
    expect(await names(app, s)).to.deep.equal([]);
  });
});
