import { expect } from 'chai';
import { digestsOf } from '../../src/projections/verification.js';
import { Database } from '../../src/store/sqlite/database.js';

describe('digesting a large view', () => {
  it('gives other work its turn', async () => {
    const db = new Database(':memory:', 'SCRATCH');
    db.exec('CREATE TABLE t (a)');
    for (let n = 0; n < 10; n++) db.run('INSERT INTO t VALUES (?)', 'x'.repeat(100_000));
    let hadTurn = false;
    setImmediate(() => (hadTurn = true));
    expect([...(await digestsOf(db)).keys()]).to.deep.equal(['t']);
    expect(hadTurn).to.equal(true);
    db.close();
  });
});
