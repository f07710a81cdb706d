import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { ProjectionRunner } from '../../src/projections/runner.js';
import { openApp, tempFolder } from '../support/app.js';
import { failure } from '../support/failure.js';
import { outline, startedInstance, steps } from '../support/outlines.js';
import { component, release } from '../support/repository.js';

const PAGE = 4096;
const SQL = "SELECT note FROM notes UNION ALL SELECT count(*) FROM execution_history WHERE instance_id > ''";
const viewOf = (data, name) => join(data, 'views', `${name}.db`);
const rowsOf = async (app) => (await app.logs.query(app.localSession('ada'), SQL)).rows;

async function filled() {
  const { app, s, data } = await openApp();
  await release(app, s, component());
  await startedInstance(app, s, outline(steps('A'), { key: 'Test' }));
  const log = await app.logs.createLog(s, { name: 'notes', columns: [{ name: 'note', type: 'string' }] });
  await log.write(s, { note: 'kept' });
  await app.projections.catchUp();
  await app.close();
  return data;
}

function overwrite(file, page, byte = 0xa5) {
  writeFileSync(file, readFileSync(file).fill(byte, (page - 1) * PAGE, page * PAGE));
}

function onView(file, work) {
  const db = new Sqlite(file);
  try {
    return work(db);
  } finally {
    db.close();
  }
}

const rootPages = (file) =>
  onView(file, (db) => db.prepare('SELECT rootpage FROM sqlite_schema WHERE rootpage').pluck().all());
const rootOf = (file, name) =>
  onView(file, (db) => db.prepare('SELECT rootpage FROM sqlite_schema WHERE name = ?').pluck().get(name));

describe('a damaged view', () => {
  const ROWS = [['kept'], [3]];

  it('heals when SQL is the first to meet the damage, whichever page it is on', async () => {
    const data = await filled();
    const { app } = await openApp({ data });
    const file = viewOf(data, 'logs');
    for (let page = 1; page <= rootPages(file).length + 1; page++) {
      await app.projections.rebuild();
      onView(file, (db) => db.pragma('wal_checkpoint(TRUNCATE)'));
      overwrite(file, page);
      expect(await rowsOf(app), `page ${page}`).to.deep.equal(ROWS);
    }
    onView(file, (db) => db.exec('DROP TABLE notes'));
    expect(await rowsOf(app)).to.deep.equal(ROWS);
  });

  it('heals for several readers on two nodes, which go on seeing new entries', async () => {
    const data = await filled();
    overwrite(viewOf(data, 'logs'), rootOf(viewOf(data, 'logs'), 'notes'));
    const [{ app, s }, { app: other }] = [await openApp({ data }), await openApp({ data })];
    await app.projections.catchUp();
    expect(await Promise.all([rowsOf(other), rowsOf(other)])).to.deep.equal([ROWS, ROWS]);
    await other.close();
    await (await app.logs.getLog(s, 'notes')).write(s, { note: 'new' });
    expect(await rowsOf(app)).to.deep.equal([['kept'], ['new'], [3]]);
    rmSync(join(data, 'views'), { recursive: true });
    expect(await rowsOf(app)).to.have.length(3);
  });

  it('heals whichever table of whichever view was hit, also where SQLite sees no damage', async () => {
    const whole = await filled();
    const answersOf = async (data) => {
      const { app, s } = await openApp({ data });
      const answers = await Promise.all([
        app.activities.getLatestDefinitions(s, false),
        app.templates.get(s, 'Test'),
        app.logs.listLogs(s),
        app.instances.worklist(s),
      ]);
      await app.close();
      return answers;
    };
    const hit = (table) => (file) => overwrite(file, rootOf(file, table));
    const edit = (sql) => (file) => onView(file, (db) => db.exec(sql));
    const mishaps = [
      ['repository', hit('versions')],
      ['repository', edit("UPDATE versions SET entity = 'xxxx'")],
      ['templates', hit('template_versions')],
      ['templates', hit('_checkpoint')],
      ['instances', hit('work_items')],
      ['instances', edit('UPDATE _checkpoint SET position = 1')],
      ['logs', edit("UPDATE _checkpoint SET last = 'xxxx'")],
      ['logs', edit("UPDATE _logs SET columns = 'xxxx'")],
    ];
    const expected = await answersOf(whole);
    for (const [view, cause] of mishaps) {
      const data = tempFolder();
      cpSync(whole, data, { recursive: true });
      cause(viewOf(data, view));
      expect(await answersOf(data)).to.deep.equal(expected);
    }
  });

  it('is begun anew only once for a failure that a new file does not cure', async () => {
    const { app } = await openApp({ data: await filled() });
    const runner = app.container.get(ProjectionRunner);
    const connections = new Set();
    const faulty = (db) => connections.add(db) && db.get('SELECT nothing_of_the_kind');
    for (let n = 0; n < 3; n++) await failure(runner.read(runner.named('logs'), faulty), 'DATA_SOURCE');
    expect(connections.size).to.equal(2);
  });
});
