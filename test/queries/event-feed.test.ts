import { expect } from 'chai';
import { firstValueFrom, lastValueFrom, take, toArray } from 'rxjs';
import { STORE } from '../../src/store/tokens.js';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { openServer } from '../support/http.js';

const next = (events, count) => firstValueFrom(events.pipe(take(count), toArray()));
const branchesOf = (events) => events.map(({ data }) => data.branch);

describe('app.events', () => {
  it('catches up, then follows this node and another, in order and once each', async () => {
    const { app, s, data } = await openApp();
    await app.revisions.createBranch(s);
    const seen = next(app.events(s), 22);
    await Promise.all(Array.from({ length: 20 }, () => app.revisions.createBranch(s)));
    await (await openApp({ data })).app.revisions.createBranch(s);
    expect(branchesOf(await seen)).to.deep.equal(Array.from({ length: 22 }, (_, n) => n + 1));
  });

  it('resumes after a position', async () => {
    const { app, s } = await openApp();
    for (let n = 0; n < 3; n++) await app.revisions.createBranch(s);
    const [first] = await next(app.events(s), 1);
    expect(branchesOf(await next(app.events(s, { from: first.position }), 2))).to.deep.equal([2, 3]);
  });

  it('refuses a position past the head, or with another event than the one named', async () => {
    const { app, s } = await openApp();
    for (let n = 0; n < 2; n++) await app.revisions.createBranch(s);
    const [first, second] = await next(app.events(s), 2);
    await failure(next(app.events(s, { from: 3 }), 1), 'INVALID_INPUT', /ends at 2, before position 3/);
    await failure(next(app.events(s, { from: 1, fromId: second.id }), 1), 'INVALID_INPUT', /is not/);
    expect(await next(app.events(s, { from: 1, fromId: first.id }), 1)).to.deep.equal([second]);
  });

  for (const change of [
    'DELETE FROM events WHERE position = 2',
    "UPDATE events SET id = 'other' WHERE position = 2",
  ]) {
    it(`fails if the store goes back in time, as by ${change}`, async () => {
      const { app, s } = await openApp();
      for (let n = 0; n < 2; n++) await app.revisions.createBranch(s);
      const subscribers = [next(app.events(s), 3), next(app.events(s, { from: 2 }), 1)];
      const failures = subscribers.map((seen) => failure(seen, 'DATA_SOURCE', /went back in time/));
      await next(app.events(s), 2);
      app.container.get(STORE).events.db.exec(change);
      await app.access.saveAgent(s, { agent: 'bob', roles: [] });
      await Promise.all(failures);
    });
  }

  it('needs the reader role', async () => {
    const { app } = await openApp();
    await failure(
      firstValueFrom(app.events(app.localSession('bob', { roles: ['worker'] }))),
      'ACCESS_DENIED',
    );
  });

  it('completes when the app closes', async () => {
    const { app, s } = await openApp();
    const all = lastValueFrom(app.events(s).pipe(toArray()));
    await app.close();
    expect(await all).to.deep.equal([]);
  });
});

describe('server-sent events', () => {
  it('refuse a position past the head', async () => {
    const { client } = await openServer();
    const response = await client.call('api/events', { headers: { 'Last-Event-ID': '99' } });
    expect([response.status, (await response.json()).code]).to.deep.equal([400, 'INVALID_INPUT']);
  });

  it('end with an error if the store goes back in time, and cannot be resumed past it', async () => {
    const { app, s, client } = await openServer();
    await app.revisions.createBranch(s);
    const response = await client.call('api/events?from=now');
    app.container.get(STORE).events.db.exec("DELETE FROM events WHERE stream = 'repository'");
    await app.revisions.createBranch(s);
    const [, id] = /^: open\n\nevent: error\nid: (.*)\ndata: .*went back in time.*\n\n$/.exec(
      await response.text(),
    );
    expect((await client.call('api/events', { headers: { 'Last-Event-ID': id } })).status).to.equal(400);
  });
});
