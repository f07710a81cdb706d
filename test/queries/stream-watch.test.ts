import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { openApp } from '../support/app.js';

describe('waiting for a result', () => {
  it('goes on after the store went back in time', async () => {
    const { app, s, data } = await openApp();
    await app.templates.deploy(s, { name: 'Order', flow: [{ step: 'Pack' }] });
    const { id } = await app.instances.start(s, 'Order');
    for (let n = 0; n < 5; n++) await app.revisions.createBranch(s);
    const result = app.instances.result(s, id);
    await app.projections.catchUp();
    new Sqlite(join(data, 'events.db')).exec("DELETE FROM events WHERE stream = 'repository'").close();
    await app.instances.completeStep(s, id, 'Pack');
    expect((await result).state).to.equal('finished');
  });
});
