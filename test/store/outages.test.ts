import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'chai';
import { StoreUnavailable } from '../../src/store/remote.js';
import { SharedCommits } from '../../src/store/shared-commits.js';
import { StreamQueue } from '../../src/store/stream-queue.js';
import { STORE } from '../../src/store/tokens.js';
import { onCleanup, openApp, tempFolder } from '../support/app.js';
import { failure } from '../support/failure.js';
import { goldenCopy } from '../support/golden.js';
import { openServer } from '../support/http.js';
import { bytes, id, store } from '../support/repository.js';

function locked(file) {
  const db = new Sqlite(file).exec('BEGIN IMMEDIATE');
  onCleanup(() => db.close());
  return db;
}

// The lock is held in this thread, so a wait that blocked the event loop could never end well.
describe("while another connection holds SQLite's write lock", () => {
  it('only writes wait', async () => {
    const { app, s, data, client } = await openServer();
    const { branch } = await app.revisions.createBranch(s);
    const lock = locked(join(data, 'events.db'));
    let written = 0;
    const writes = [
      app.revisions.createBranch(s),
      store(app, s, branch, { id: id(1), name: 'Form', content: bytes('text') }),
    ].map((write) => write.then(() => written++));
    expect((await client.call('health')).status).to.equal(200);
    expect(await client.ask('GetAllBranches')).to.have.length(1);
    expect(await (await openApp({ data })).app.revisions.getAllBranches(s)).to.have.length(1);
    expect(written).to.equal(0);
    lock.close();
    await Promise.all(writes);
  });

  it('so do creating a store, raising its format and feeding a view', async () => {
    const [fresh, old, viewed] = [tempFolder(), await openApp({ data: goldenCopy(1) }), await openApp()];
    await viewed.app.projections.catchUp();
    const files = [
      join(fresh, 'events.db'),
      join(old.data, 'events.db'),
      join(viewed.data, 'views', 'repository.db'),
    ];
    const locks = files.map(locked);
    const waiting = [openApp({ data: fresh }), old.app.revisions.createBranch(old.s)];
    await viewed.app.revisions.createBranch(viewed.s);
    waiting.push(viewed.app.revisions.getAllBranches(viewed.s));
    await viewed.app.instances.list(viewed.s);
    for (const lock of locks) lock.close();
    expect((await Promise.all(waiting))[2]).to.have.length(1);
  });
});

describe('a read-only database', () => {
  it('is an outage, also for /health', async () => {
    const { app, s, client } = await openServer();
    const { db } = app.container.get(STORE).events;
    db.exec('PRAGMA query_only = ON');
    await failure(app.revisions.createBranch(s), 'DATA_SOURCE', /takes no writes/);
    expect((await client.call('health')).status).to.equal(503);
    db.exec('PRAGMA query_only = OFF');
    expect((await client.call('health')).status).to.equal(200);
  });
});

describe('in an outage', () => {
  const realNow = Date.now;
  let now;
  beforeEach(() => ((now = 0), (Date.now = () => now)));
  afterEach(() => (Date.now = realNow));

  const turn = () => new Promise(setImmediate);
  const unavailableFor = async (ms) => {
    for (const end = now + ms; now < end;) await turn();
    throw new StoreUnavailable('down');
  };
  /** Calls at these seconds, and gives the seconds at which each call failed. */
  async function failureTimes(seconds, call) {
    const times = [];
    for (; times.length < seconds.length; now += 1000) {
      for (const second of seconds) if (second * 1000 === now) call().catch(() => times.push(now / 1000));
      for (let n = 0; n < 5; n++) await turn();
    }
    return times;
  }

  it('each command on one stream waits 15 s from its own start', async () => {
    const queue = new StreamQueue({ patienceMs: 15_000, untilWritable: unavailableFor });
    const command = () => queue.run('a', () => unavailableFor(15_000));
    expect(await failureTimes([0, 0, 0, 4, 17], command)).to.deep.equal([15, 15, 15, 19, 32]);
  });

  it('so does each append that shares commits', async () => {
    const commits = new SharedCommits((_, waitedMs) => unavailableFor(15_000 - waitedMs));
    expect(await failureTimes([0, 0, 4, 9], () => commits.append({}))).to.deep.equal([15, 15, 19, 24]);
  });

  it('a command that has waited goes on if the store comes back', async () => {
    const queue = new StreamQueue({ patienceMs: 15_000, untilWritable: async () => {} });
    const [first, second] = [queue.run('a', () => unavailableFor(0)), queue.run('a', async () => 'done')];
    await failure(first, 'DATA_SOURCE');
    expect(await second).to.equal('done');
  });
});
