import { expect } from 'chai';
import { SqlTurns } from '../../src/queries/logs/sql-turns.js';
import { failure } from '../support/failure.js';

describe('the turns for SQL', () => {
  it('keep a place from one agent, and give a free one to whoever runs the fewest', async () => {
    const turns = new SqlTurns();
    const [begun, ends] = [[], []];
    const ask = (agent) => turns.take(agent, () => new Promise((end) => begun.push(agent) && ends.push(end)));
    const settled = () => new Promise(setImmediate);
    for (let n = 0; n < 103; n++) void ask('ada');
    await failure(ask('ada'), 'LIMIT_EXCEEDED', /your SQL queries/);
    for (const agent of ['bob', 'eve']) void ask(agent);
    await settled();
    expect(begun).to.deep.equal(['ada', 'ada', 'ada', 'bob']);
    for (const end of ends.slice(0, 2)) end();
    await settled();
    expect(begun.slice(4)).to.deep.equal(['eve', 'ada']);
  });
});
