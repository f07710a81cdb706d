import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { VALUE_TYPES } from '../../src/domain/values.js';
import { openApp } from '../support/app.js';
import { codesOf } from '../support/failure.js';
import { outline, parallel, startedInstance } from '../support/outlines.js';
import { component, id, release } from '../support/repository.js';

const NAMES = [
  ...['history_by_instance', 'logs', 'entries', 'checkpoint', 'main', 'temp', 'sqlite', 'jsonb_each'],
  ...['select', 'table', 'index', 'values', 'null', 'rowid', 'oid', 'column1', 'constructor', 'x'.repeat(63)],
];
const TEXTS = [
  'a',
  'A',
  "'",
  '"',
  '?',
  '@id',
  '%',
  '\\',
  '__proto__',
  'constructor',
  '1',
  '01',
  '1.0',
  'ß',
  '😀',
];
const VALUES = {
  string: [...TEXTS, ''],
  integer: [Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER, -0],
  float: [Number.MAX_VALUE, Number.MIN_VALUE],
  boolean: [true, false],
  date: ['0000-01-01', '9999-12-31T23:59:59.999999999Z', '2026-01-01T24:00+23:59'],
  uri: ["a:'"],
  json: ['\0\ud800', { '\0': [null] }, [], false, 1e308],
};

/** A rebuild fails if any projection does, and a verification compares it with what was built on the way. */
async function expectSoundViews(app) {
  expect(codesOf(await app.maintenance.verify())).to.deep.equal(['CHECKED']);
  await app.projections.rebuild();
}

describe('whatever users name or write', () => {
  it("no object of a log manager's own has a name that a log can have", async () => {
    const { app, data } = await openApp({ logManagers: ['audit'] });
    await app.projections.catchUp();
    for (const view of ['logs', 'logs-audit']) {
      const db = new Sqlite(join(data, 'views', `${view}.db`));
      const names = db.prepare('SELECT name FROM sqlite_schema').pluck().all();
      db.close();
      expect(names).to.include('_logs');
      expect(names.filter((name) => !/^(_|sqlite_|execution_history$)/.test(name))).to.deep.equal([]);
    }
  });

  it('logs, columns and log managers of any name work, and stop no view', async () => {
    const { app, s } = await openApp({ logManagers: ['rebuild', 'constructor'] });
    const columns = NAMES.map((name) => ({ name, type: 'string' }));
    for (const manager of [app.logs, ...app.logManagers.values()]) {
      for (const name of NAMES) {
        const log = await manager.createLog(s, { name, columns });
        const entry = await log.write(s, { [name]: name });
        expect((await log.read(s, null, null, 0, 'id', name)).rows).to.deep.equal([[entry, name]]);
      }
    }
    await expectSoundViews(app);
  });

  it('a log of the most columns takes the extremes of every type', async () => {
    const { app, s } = await openApp();
    const columns = Array.from({ length: 200 }, (_, n) => ({
      name: `c${n}`,
      type: VALUE_TYPES[n % VALUE_TYPES.length],
    }));
    const log = await app.logs.createLog(s, { name: 'wide', columns });
    const entry = Object.fromEntries(
      columns.map(({ name, type }, n) => [name, VALUES[type][Math.floor(n / 7) % VALUES[type].length]]),
    );
    expect(await log.write(s, entry)).to.equal(1);
    expect(await (await app.logs.createLog(s, { name: 'bare', columns: [] })).write(s, {})).to.equal(2);
    await expectSoundViews(app);
  });

  it('names and data that look alike, or like SQL, stop no view', async () => {
    const { app, s } = await openApp();
    await release(app, s, ...TEXTS.map((name, n) => component({ id: id(n), name: `${name} ${n}` })));
    const flow = [parallel(...TEXTS.map((step) => [{ step, users: [...TEXTS, step], groups: TEXTS }]))];
    const odd = Object.values(VALUES).flat();
    const data = Object.fromEntries(TEXTS.map((name, n) => [name, odd.at(-n)]));
    for (const text of ["'", '__proto__', '😀']) {
      const agent = app.localSession(text);
      const source = outline(flow, { name: text, open: true });
      const instance = await startedInstance(app, agent, source, { businessKey: text, data });
      await app.instances.failStep(agent, instance, text, text);
      await app.instances.suspend(agent, instance);
      await app.instances.resume(agent, instance);
    }
    await expectSoundViews(app);
  });
});
