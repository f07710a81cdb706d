import { expect } from 'chai';
import { firstValueFrom, take, toArray } from 'rxjs';
import { ROLES } from '../../src/domain/access/session.js';
import { FakeClock } from '../../src/testing/index.js';
import { withStore } from '../support/app.js';
import { failure } from '../support/failure.js';
import { clientFor, openServer } from '../support/http.js';
import { id } from '../support/repository.js';

describe('access', () => {
  it('refuses each message of the catalogue without a token, and without its role', async () => {
    const { app, base, as } = await openServer();
    const clients = {};
    let count = 0;
    for (const [bus, send] of [
      ['commands', 'dispatch'],
      ['queries', 'ask'],
    ]) {
      for (const { name, roles, shape } of app[bus].catalogue.byName.values()) {
        const others = ROLES.filter((role) => !roles.includes(role));
        const lacking = (clients[roles] ??= await as(`no ${roles}`, others));
        const responses = [
          await clientFor(base).post(`${bus}/${name}`),
          await lacking.post(`${bus}/${name}`),
        ];
        expect(
          responses.map(({ status }) => status),
          name,
        ).to.deep.equal([401, 403]);
        await failure(
          app[bus][send](await app.access.authenticate(lacking.token), new shape()),
          'ACCESS_DENIED',
        );
        count++;
      }
    }
    expect(count).to.be.above(80);
    for (const path of ['api/events', 'metrics', `api/resources/${id(1)}`, `api/icons/${id(1)}`]) {
      expect(
        [(await clientFor(base).call(path)).status, (await clients.reader.call(path)).status],
        path,
      ).to.deep.equal([401, 403]);
    }
  });

  it('ends a token on expiry, on revocation and with its agent, and follows a change of roles', async () => {
    const clock = new FakeClock();
    const { app, s, as } = await openServer({ clock });
    const expiring = await as('a', ['reader'], { expiresAt: '2026-01-01T00:00:01Z' });
    const clients = [
      expiring,
      await as('b', ['reader']),
      await as('c', ['reader']),
      await as('d', ['reader']),
    ];
    const statuses = () =>
      Promise.all(clients.map(async ({ post }) => (await post('queries/GetAllBranches')).status));
    expect(await statuses()).to.deep.equal([200, 200, 200, 200]);
    clock.advance(1000);
    await app.access.revokeToken(s, clients[1].id);
    await app.access.removeAgent(s, 'c');
    for (const [agent, roles] of [
      ['c', ['reader']],
      ['d', []],
    ])
      await app.access.saveAgent(s, { agent, roles });
    expect(await statuses()).to.deep.equal([401, 401, 401, 403]);
  });

  it("gives a token's secret once, keeps only its hash, and shows that to nobody", async () => {
    const { app, s, data, client, logger } = await openServer();
    const issue = () => client.dispatch('IssueToken', { agent: 'root' }, { 'Idempotency-Key': 'k' });
    const { token, ...info } = await issue();
    expect(await issue()).to.deep.equal(info);
    const stored = JSON.stringify(await withStore(data, (store) => store.events.readAll(0, 99)));
    expect(stored + logger.lines)
      .to.contain('hash')
      .and.not.to.contain(token)
      .and.not.to.contain(client.token);
    await app.revisions.createBranch(s);
    expect(JSON.stringify(await firstValueFrom(app.events(s).pipe(take(3), toArray())))).not.to.contain(
      '"hash"',
    );
    expect((await firstValueFrom(app.events(app.localSession('bob', { roles: ['reader'] })))).type).to.equal(
      'BranchCreated',
    );
  });
});
