import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { withPostgres } from './requirements.js';

describe('a log on PostgreSQL', () => {
  const cluster = withPostgres();

  it('takes every entry of eight clients on two nodes, once', async () => {
    const store = await cluster.newUrl();
    const nodes = [await openApp({ store }), await openApp({ store })];
    const client = async (n) => {
      const { app, s } = nodes[n % 2];
      const log = await app.logs.createLog(s, { name: 'notes', columns: [] });
      const ids = [];
      while (ids.length < 50) ids.push(await log.write(s, {}));
      return ids;
    };
    const ids = (await Promise.all(Array.from({ length: 8 }, (_, n) => client(n)))).flat();
    expect(new Set(ids).size).to.equal(400);
    for (const { app, s } of nodes)
      expect((await app.logs.query(s, 'SELECT count(*) FROM notes')).rows).to.deep.equal([[400]]);
  });
});
