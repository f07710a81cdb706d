import { randomBytes } from 'node:crypto';
import { EventStoreDBClient, jsonEvent } from '@eventstore/db-client';
import { expect } from 'chai';
import { firstValueFrom, take, toArray } from 'rxjs';
import { Blobs } from '../../src/store/blobs.js';
import { openEsdbStore } from '../../src/store/esdb/store.js';
import { FakeClock } from '../../src/testing/index.js';
import { event, storeContract, wholeLog } from '../store/contract.js';
import { onCleanup, openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { ESDB_NAME, newEsdbUrl, newStandIn } from './esdb.js';

async function opened(url, options) {
  const store = await openEsdbStore(url, options);
  onCleanup(() => store.close());
  return store;
}

/** Another application on the same server. */
function strangerOn(url) {
  const client = Object.assign(EventStoreDBClient.connectionString(url), { supports: async () => false });
  onCleanup(() => client.dispose());
  return client;
}

const large = () => event({ text: randomBytes(700_000).toString('hex') });

describe(`${ESDB_NAME} as a store`, () => {
  storeContract(async () => {
    const url = await newEsdbUrl();
    return () => openEsdbStore(url);
  });
});

describe('The EventStoreDB adapter, on the stand-in', () => {
  it("spills what the server's size limit refuses, and removes it after a conflict", async () => {
    const { url, log } = await newStandIn();
    const refused = await strangerOn(url)
      .appendToStream('a', jsonEvent({ type: 'Large', data: large() }))
      .catch((error) => error);
    expect(refused.type).to.equal('maximum-append-size-exceeded');
    const [store, kept, late] = [await opened(url), [large(), event(), large()], large()];
    await store.events.append('a', 0, kept);
    await failure(store.events.append('a', 0, [late]), 'CONCURRENCY');
    expect((await wholeLog(store)).map(({ data }, index) => data === kept[index].data)).to.deep.equal([
      true,
      true,
      true,
    ]);
    expect([kept[0], late].map(({ id }) => log.stream(`graftwork:event-${id}`).length)).to.deep.equal([2, 0]);
  });

  it('leaves no byte of collected content after a scavenge', async () => {
    const [{ url, log }, clock] = [await newStandIn(), new FakeClock()];
    const { app } = await openApp({ store: url, clock });
    const chunks = () => log.records.filter(({ metadata }) => metadata.flat().includes('Chunk'));
    for (const size of [10, 600_000]) await app.container.get(Blobs).put(randomBytes(size));
    clock.advance(2 * 86_400_000);
    expect((await app.maintenance.collectBlobs()).blobs).to.equal(2);
    expect(chunks()).to.have.length(4);
    log.scavenge();
    expect(chunks()).to.have.length(0);
  });

  it('names an event that was damaged on the server', async () => {
    const { url, log } = await newStandIn();
    const { app, s } = await openApp({ store: url });
    await app.revisions.createBranch(s, 'Pay 1000');
    const [record] = log.stream('graftwork.repository');
    record.data = Buffer.from(Buffer.from(record.data).toString().replace('1000', '9000'));
    expect((await app.maintenance.verify()).entries[0].message).to.match(/event store is damaged/);
  });

  it('lands an append, a large one and an upload once whose answers were lost', async () => {
    const standIn = await newStandIn();
    const store = await opened(standIn.url);
    const [blobs, bytes] = [new Blobs(store, new FakeClock()), randomBytes(600_000)];
    const losing = async (work) => {
      standIn.answersToLose = 2;
      const result = await work();
      expect(standIn.answersToLose).to.equal(0);
      return result;
    };
    const positions = [
      ...(await losing(() => store.events.append('a', 0, [event(), event()]))),
      ...(await losing(() => store.events.append('a', 2, [large()]))),
    ];
    expect((await wholeLog(store)).map(({ position }) => position)).to.deep.equal(positions);
    expect(bytes.equals(await blobs.readWhole(await losing(() => blobs.put(bytes))))).to.equal(true);
  });

  it('fails clearly in a long outage, and its subscriptions come back by themselves', async () => {
    const standIn = await newStandIn();
    const [watcher, { app, s }] = [
      await openApp({ store: standIn.url }),
      await openApp({ store: standIn.url }),
    ];
    const impatient = await opened(standIn.url, { patienceMs: 100 });
    const seen = (count) => firstValueFrom(watcher.app.events(watcher.s).pipe(take(count), toArray()));
    const [first, both] = [seen(1), seen(2)];
    await app.revisions.createBranch(s);
    await first;
    standIn.isDown = true;
    standIn.drop();
    await failure(impatient.events.head(), 'DATA_SOURCE', /cannot be reached/);
    standIn.isDown = false;
    await app.revisions.createBranch(s);
    expect((await both).map(({ streamVersion }) => streamVersion)).to.deep.equal([1, 2]);
  });

  it("passes over other applications' events, other prefixes and any amount of content", async () => {
    const { url } = await newStandIn();
    const [store, neighbour] = [await opened(url), await opened(`${url}&prefix=graftwork2`)];
    await store.events.append('a', 0, [event({ n: 1 })]);
    await strangerOn(url).appendToStream('graftwork', jsonEvent({ type: 'Foreign', data: {} }));
    await neighbour.events.append('a', 0, [event()]);
    await new Blobs(store, new FakeClock()).put(randomBytes(10_000_000));
    await store.events.append('a', 1, [event({ n: 2 })]);
    expect((await store.events.readAll(0, 1000)).events, 'a page of bounded size').to.have.length(1);
    expect((await wholeLog(store)).map(({ data }) => data)).to.deep.equal(['{"n":1}', '{"n":2}']);
  });

  it('tells a subscriber of a position at which no record begins', async () => {
    const { app, s } = await openApp({ store: (await newStandIn()).url });
    for (let n = 0; n < 2; n++) await app.revisions.createBranch(s);
    const { position, id } = await firstValueFrom(app.events(s));
    expect((await firstValueFrom(app.events(s, { from: position, fromId: id }))).streamVersion).to.equal(2);
    await failure(firstValueFrom(app.events(s, { from: position + 1 })), 'INVALID_INPUT', /no record at/);
  });

  it('reports an event that another application put into one of its streams', async () => {
    const { url } = await newStandIn();
    const { app, s } = await openApp({ store: url });
    await strangerOn(url).appendToStream(
      'graftwork.repository',
      jsonEvent({ type: 'BranchCreated', data: {} }),
    );
    await failure(app.revisions.createBranch(s), 'DATA_SOURCE', /repository/);
  });

  it('refuses a newer format or a bad URL, and never shows the password', async () => {
    const { url } = await newStandIn();
    await strangerOn(url).appendToStream(
      'graftwork:format',
      jsonEvent({ type: 'FormatSet', data: { version: 99 } }),
    );
    const withPassword = url.replace('//', '//admin:secret@');
    for (const [where, code, message] of [
      [withPassword, 'DATA_SOURCE', /format version 99/],
      [`${withPassword}&prefix=a.b`, 'INVALID_INPUT', /prefix/],
      [withPassword.replace('false', 'maybe'), 'INVALID_INPUT', /no valid EventStoreDB URL/],
    ])
      expect((await failure(opened(where), code, message)).message).not.to.contain('secret');
  });
});
