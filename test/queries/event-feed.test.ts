import { expect } from 'chai';
import { firstValueFrom, lastValueFrom, take, toArray } from 'rxjs';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';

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
