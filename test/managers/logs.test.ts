import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { formatCondition } from '../../src/domain/logs/condition.js';
import { EventLog } from '../../src/store/event-log.js';
import { FakeClock } from '../../src/testing/index.js';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { between, choice, outline, startedInstance, steps } from '../support/outlines.js';

const columns = Object.entries({
  note: 'string',
  order: 'integer',
  urgent: 'boolean',
  due: 'date',
  instance_id: 'string',
}).map(([name, type]) => ({ name, type }));
const notes = { name: 'notes', columns };
const ENDLESS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)';

describe('the log manager', () => {
  it('records every state change, decision and change, with agent and time', async () => {
    const { app, s } = await openApp({ clock: new FakeClock() });
    const id = await startedInstance(app, s, outline([choice('Q', { yes: steps('A'), no: steps('B') })]));
    await app.instances.decide(app.localSession('bob'), id, 'Q', 'yes');
    await app.instances.change(s, id, [{ type: 'DeleteStep', node: 'A' }], { reason: 'why' });
    const { rows } = await app.logs
      .getExecutionHistory()
      .read(s, "node_name IS NOT ''", null, 0, 'node_name', 'state_change', 'decision', 'agent');
    expect(rows.map((row) => row.filter(Boolean).join(' '))).to.deep.equal([
      ...[
        'INSTANCE_STARTED ada',
        'Start COMPLETED ada',
        'Q ACTIVATED ada',
        'Q COMPLETED yes bob',
        'B SKIPPED bob',
        'A ACTIVATED bob',
      ],
      ...['INSTANCE_CHANGED ada', 'A NOT_ACTIVATED ada', 'End COMPLETED ada', 'INSTANCE_FINISHED ada'],
    ]);
    expect(
      await app.logs.query(
        s,
        "SELECT at, detail ->> 'reason' AS why FROM execution_history WHERE why IS NOT NULL",
        0,
      ),
    ).to.deep.equal({
      columns: ['at', 'why'],
      rows: [['2026-01-01T00:00:00.000Z', 'why']],
    });
  });

  it('numbers entries across logs in order, the same after a rebuild, and joins them', async () => {
    const { app, s } = await openApp();
    const log = await app.logs.createLog(s, notes);
    const first = await log.write(s, { note: 'before' });
    const id = await startedInstance(app, s, outline(steps('A')));
    const second = await log.write(s, { note: 'after', instance_id: id });
    await app.instances.change(s, id, [between([], [])]);
    const join =
      "SELECT n.id, h.id FROM notes n JOIN execution_history h USING (instance_id) WHERE h.state_change LIKE 'INSTANCE%'";
    const before = await app.logs.query(s, join, 0);
    expect([first, second, before.rows]).to.deep.equal([
      1,
      5,
      [
        [5, 2],
        [5, 6],
      ],
    ]);
    await app.projections.rebuild();
    expect(await app.logs.query(s, join, 0)).to.deep.equal(before);
    expect((await app.logs.query(s, join, 1)).rows).to.have.length(1);
  });

  it('keeps quotes and SQL inside values as text', async () => {
    const { app, s } = await openApp();
    const log = await app.logs.createLog(s, notes);
    const texts = ["O'Brien", "' OR 1=1 --", "'); DROP TABLE notes; --", '{c:note =} $& \\'];
    for (const note of texts) await log.write(s, { note, due: new Date(0) });
    for (const note of texts) {
      const condition = await app.logs.formatCondition(
        s,
        log,
        '{c:note =} AND {c:due <}',
        note,
        '1970-01-01T02:00:01+02:00',
      );
      expect((await log.read(s, condition, null, 0, 'note')).rows).to.deep.equal([[note]]);
    }
  });

  it('finds a UUID in either letter case, and other text only as it is', async () => {
    const { app, s } = await openApp();
    const id = await startedInstance(app, s, outline(steps('A')));
    const [log, history] = [await app.logs.createLog(s, notes), app.logs.getExecutionHistory()];
    const upper = id.toUpperCase();
    for (const text of [id, upper, 'a', 'A', null]) await log.write(s, { instance_id: text });
    const cases = [
      ['=', upper, 3, 2],
      ['=', id, 3, 2],
      ['<>', upper, 0, 2],
      ['=', 'A', 0, 1],
      ['IN', [upper, 'a', null], 3, 4],
      ['NOT IN', [upper, 'a'], 0, 1],
      ['BETWEEN', [upper, upper], 3, 2],
    ];
    for (const [operator, value, ...expected] of cases) {
      const count = async (each) =>
        (await each.read(s, await app.logs.formatCondition(s, each, `{c:instance_id ${operator}}`, value)))
          .rows.length;
      expect([await count(history), await count(log)], operator).to.deep.equal(expected);
    }
    expect(await app.logs.formatCondition(s, history, '{c:instance_id =}', upper)).to.equal(
      `"instance_id" = '${id}'`,
    );
  });

  it('writes an entry once, however often another node gets to the log first', async () => {
    const { app, s, data } = await openApp();
    const log = await app.logs.createLog(s, notes);
    const rival = await (await openApp({ data })).app.logs.getLog(s, 'notes');
    const events = app.container.get(EventLog);
    const append = events.append.bind(events);
    let defeats = 0;
    events.append = async (...args) => {
      if (defeats++ < 14) await rival.write(s, {});
      return append(...args);
    };
    expect([await log.write(s, {}), await rival.write(s, {})]).to.deep.equal([15, 16]);
  });

  it('refuses bad schemas and entries', async () => {
    const { app, s } = await openApp();
    const log = await app.logs.createLog(s, notes);
    for (const name of ['Notes', 'a"b', 'execution_history', 'sqlite_x'])
      await failure(app.logs.createLog(s, { name, columns }), 'INVALID_INPUT');
    await failure(
      app.logs.createLog(s, { name: 'x', columns: [{ name: 'id', type: 'string' }] }),
      'INVALID_INPUT',
      /"id" is built in/,
    );
    await failure(app.logs.createLog(s, { ...notes, columns: [] }), 'INVALID_STATE', /other columns/);
    await failure(
      log.write(s, { order: 'x', other: 1 }),
      'INVALID_INPUT',
      /no column "other".*must be an integer/,
    );
    await failure(app.logs.getExecutionHistory().write(s, {}), 'INVALID_INPUT');
    await failure(app.logs.getLog(s, 'absent'), 'UNKNOWN_ENTITY');
  });

  it('keeps the logs of a further manager in a data source of their own', async () => {
    const { app, s } = await openApp({ logManagers: ['audit'] });
    const audit = app.logManagers.get('audit');
    await startedInstance(app, s, outline([]));
    expect(await (await audit.createLog(s, notes)).write(s, {})).to.equal(1);
    await failure(audit.query(s, 'SELECT * FROM execution_history'), 'INVALID_INPUT', /no such table/);
    await failure(app.logs.query(s, 'SELECT * FROM notes'), 'INVALID_INPUT', /no such table/);
  });

  it("lets users' SQL read log tables, and do nothing else", async () => {
    const { app, s, data } = await openApp();
    const out = join(data, 'out.db');
    const statements = [
      ...[
        'DELETE FROM execution_history',
        'WITH x AS (SELECT 1) DELETE FROM execution_history RETURNING id',
        'SELECT 1; DROP TABLE execution_history',
      ],
      ...[
        `VACUUM INTO '${out}'`,
        `ATTACH '${out}' AS other`,
        '/* select */ PRAGMA database_list',
        'SELECT * FROM pragma_database_list',
      ],
      ...[
        'SELECT * FROM events',
        'SELECT * FROM _checkpoint',
        'SELECT count(*) FROM _entries',
        "SELECT load_extension('x')",
        'SELECT ?',
        '',
      ],
    ];
    for (const sql of statements) await failure(app.logs.query(s, sql, 0), 'INVALID_INPUT');
    expect(readdirSync(data)).not.to.include('out.db');
    expect(
      (await app.logs.query(s, "-- note\nSELECT value, 9007199254740993 FROM json_each('[7]');")).rows,
    ).to.deep.equal([[7, '9007199254740993']]);
  });

  it('gives a result of many batches whole and in order', async () => {
    const { app, s } = await openApp();
    const { rows } = await app.logs.query(s, `${ENDLESS} SELECT i FROM n`, 20_000);
    expect([rows.length, rows.every(([i], index) => i === index + 1)]).to.deep.equal([20_000, true]);
  });

  it('stops SQL at its limits, and answers other requests meanwhile', async () => {
    const clock = new FakeClock();
    const { app, s } = await openApp({ clock, limits: { sqlBytes: 10_000 } });
    let isStopped = false;
    const endless = failure(
      app.logs.query(s, `${ENDLESS} SELECT count(*) FROM n`),
      'LIMIT_EXCEEDED',
      /after 10000 ms/,
    ).finally(() => (isStopped = true));
    await app.revisions.createBranch(s);
    expect((await app.logs.query(s, `${ENDLESS} SELECT i FROM n`, 2)).rows).to.deep.equal([[1], [2]]);
    await failure(app.logs.query(s, `${ENDLESS} SELECT i FROM n`), 'LIMIT_EXCEEDED', /over 10000 bytes/);
    await failure(
      app.logs.query(s, `${ENDLESS} SELECT zeroblob(1e6) || i FROM n ORDER BY -i`),
      'LIMIT_EXCEEDED',
      /memory/,
    );
    expect(isStopped).to.equal(false);
    while (!isStopped) await new Promise(setImmediate).then(() => clock.advance(10_000));
    await endless;
  });
});

describe('formatCondition', () => {
  const formats = [
    ['{{c:n.note like}} OR {c:urgent=}}', ['a%', true], `"n"."note" LIKE 'a%' OR "urgent" = 1`],
    [
      '{c:note =} AND {c:order <>} AND {c:due IS NULL}',
      [null, null],
      '"note" IS NULL AND "order" IS NOT NULL AND "due" IS NULL',
    ],
    [
      '{c:order IN} OR {c:order NOT IN}',
      [[], [1, null]],
      '"order" IN () OR ("order" NOT IN (1) AND "order" IS NOT NULL)',
    ],
    [
      '{c:order BETWEEN} OR {c:order BETWEEN}',
      [-1, 2, [3, 4]],
      '"order" BETWEEN -1 AND 2 OR "order" BETWEEN 3 AND 4',
    ],
    ["note = '{c:note =}'", [], "note = '{c:note =}'"],
    ['{c:nope =}', [1], /no column "nope"/],
    ['{c:note = 1 OR}', ['a'], /is none of/],
    ['{c:order =}', ['1 OR 1'], /must be an integer/],
    ['{c:order <}', [null], /null cannot/],
    ['{c:order =}', [], /needs more/],
    ['{c:order =}', [1, 2], /takes 1 of the 2/],
    ['{order =}', [1], /stands alone/],
  ];
  for (const [format, values, expected] of formats) {
    it(`${expected instanceof RegExp ? 'refuses' : 'fills'} ${format} with ${JSON.stringify(values)}`, () => {
      if (expected instanceof RegExp) expect(() => formatCondition(notes, format, values)).to.throw(expected);
      else expect(formatCondition(notes, format, values)).to.equal(expected);
    });
  }

  it('refuses more values than it can format in a moment', () => {
    expect(() => formatCondition(notes, '{c:order IN}', [Array(50_001).fill(1)])).to.throw(/50000 values/);
  });
});

describe('a log with days and times', () => {
  it('compares a day as its midnight, refuses an invalid Date, and may have a column named true', async () => {
    const { app, s } = await openApp();
    const log = await app.logs.createLog(s, {
      name: 'visits',
      columns: [
        { name: 'due', type: 'date' },
        { name: 'true', type: 'boolean' },
      ],
    });
    for (const due of ['2026-01-02', '2026-01-02T00:00:00Z', '2026-01-02T10:00:00+02:00'])
      await log.write(s, { due, true: false });
    const count = async (format, value) =>
      (await log.read(s, await app.logs.formatCondition(s, log, format, value))).rows.length;
    expect([
      await count('{c:due >=}', new Date('2026-01-02')),
      await count('{c:due =}', '2026-01-02'),
      (await log.read(s)).rows.length,
    ]).to.deep.equal([3, 2, 3]);
    await failure(log.write(s, { due: new Date('x') }), 'INVALID_INPUT', /Date/);
    await failure(count('{c:due =}', new Date('x')), 'INVALID_INPUT', /Date/);
  });
});
