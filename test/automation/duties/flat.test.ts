import { expect } from 'chai';
import { Database } from '../../../src/store/sqlite/database.js';
import { engine, firstOf, HOUR } from '../../support/duties.js';

/** The rows that SQLite looks at in a rebuild, which has the fewest indexes: each WHERE gets a condition that counts. */
async function rowsVisitedByRebuild(app) {
  const { prepared, preparedRaw } = Database.prototype;
  const counting = new Set();
  let visits = 0;
  const counted = (prepare) =>
    function (sql) {
      if (!this.file.endsWith('instances.db.rebuild')) return prepare.call(this, sql);
      if (!counting.has(this)) this.connection.function('visit', () => ++visits);
      counting.add(this);
      return prepare.call(this, sql.replaceAll('WHERE ', 'WHERE visit() AND '));
    };
  Object.assign(Database.prototype, { prepared: counted(prepared), preparedRaw: counted(preparedRaw) });
  await app.projections.rebuild().finally(() => Object.assign(Database.prototype, { prepared, preparedRaw }));
  return visits;
}

/** Crowds one name and key in every way: waits, buffered, expired and returned messages, and starts in turn. */
async function crowded(count) {
  const { app, s, deploy, start, pass } = await engine({ duties: false });
  const times = (act) => Promise.all(Array.from({ length: count }, act));
  const publish = (name, ttlMs) => times(() => app.messages.publish(s, name, { key: 'k', ttlMs }));
  await deploy([firstOf({ paid: { message: 'Paid' }, late: { timer: 'P1D' }, off: { signal: 'Off' } })]);
  await deploy([], { name: 'Brief', start: [{ message: 'Order' }] });
  const leaving = await times(() => start('k'));
  await times(() => start('k'));
  await publish('Paid');
  await Promise.all(leaving.map((id) => app.instances.abort(s, id)));
  for (const [name, ttlMs] of [['Paid', 1], ['Paid'], ['Order', 2 * HOUR]]) await publish(name, ttlMs);
  await pass(1);
  for (let round = 0; round < 2; round++) await times(() => start('k'));
  await times(() => app.messages.broadcast(s, 'Off'));
  await pass(1);
  expect((await app.instances.list(s, { template: 'Brief' })).items).to.have.length(count);
  return rowsVisitedByRebuild(app);
}

describe('the view of duties', () => {
  it('does the same work for each wait and message, however many share a name and key', async () => {
    const [few, many] = [await crowded(8), await crowded(32)];
    expect(many / few).to.be.within(3.5, 4.1);
  });
});
