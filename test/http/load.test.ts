import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'chai';
import { weighingMarkup } from '../../src/formats/markup-weight.js';
import { atOnce } from '../../src/formats/weight.js';
import { Allowance } from '../../src/http/allowance.js';
import { rateOf } from '../../src/http/rate-limit.js';
import { FakeClock } from '../../src/testing/index.js';
import { failure } from '../support/failure.js';
import { clientFor, openServer } from '../support/http.js';

describe('a large body', () => {
  it('is refused by its weight, as JSON and as BPMN, and frees its turn', async () => {
    const { client } = await openServer();
    const post = async (path, body) => {
      const response = await client.call(`api/commands/${path}`, { method: 'POST', body });
      return [response.status, (await response.json()).detail?.match(/too many \w+/)?.[0]];
    };
    const answers = await Promise.all([
      post('CreateBranch', `[${'{"0":{}},'.repeat(160_000)}{}]`),
      post('ImportBpmn?fields={}', `<definitions>${'<a>'.repeat(2_000_000)}</definitions>`),
      post('CreateBranch', `{${' '.repeat(2_000_000)}}`),
    ]);
    expect(answers).to.deep.equal([
      [413, 'too many values'],
      [413, 'too many elements'],
      [200, undefined],
    ]);
  });

  it('weighs the same as XML in any encoding, and nothing as another file', () => {
    const weigh = (text, encoding) => atOnce(weighingMarkup(Buffer.from(text, encoding), 'a'));
    const xml = '\uFEFF\n<a b="c"><d/></a>';
    expect([weigh(xml), weigh(xml, 'utf16le'), weigh('\x89PNG<a=', 'latin1')]).to.deep.equal([2800, 2800, 0]);
  });

  it('waits for its share, while smaller ones pass', async () => {
    const [allowance, order] = [new Allowance(10), []];
    const first = await allowance.take(7);
    const second = allowance.take(7).then(() => order.push('large'));
    (await allowance.take(3)).keep(0);
    order.push('small');
    first.keep(3);
    await second;
    expect(order).to.deep.equal(['small', 'large']);
  });

  it('gets its 413 even from a client that reads only after it has sent all', async () => {
    const { base, client } = await openServer({ limits: { requestBytes: 100_000, resourceBytes: 100_000 } });
    const { branch } = await client.dispatch('CreateBranch');
    const upload = `StoreResource?fields=${encodeURIComponent(JSON.stringify({ branch, descriptor: { id: crypto.randomUUID(), name: 'a' } }))}`;
    const body = Buffer.alloc(8_000_000, ' ');
    const framings = [
      [`Content-Length: ${body.length}\r\n\r\n`, ''],
      [`Transfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n`, '\r\n0\r\n\r\n'],
    ];
    for (const path of ['CreateBranch', upload])
      for (const connection of ['close', 'keep-alive'])
        for (const [before, after] of framings) {
          const socket = connect(base.port, '127.0.0.1').pause();
          socket.write(`POST /api/commands/${path} HTTP/1.1\r\nHost: a\r\nConnection: ${connection}\r\n`);
          socket.write(`Authorization: Bearer ${client.token}\r\n${before}`);
          socket.write(body);
          await new Promise((resolve, reject) => socket.on('error', reject).write(after, resolve));
          const [answer] = await once(socket.resume(), 'data');
          socket.destroy();
          expect(String(answer)).to.match(/^HTTP\/1.1 413/);
        }
  });

  it('is refused with a number that would change', async () => {
    const { client } = await openServer();
    const response = await client.call('api/commands/StartInstance', {
      method: 'POST',
      body: '{"data":{"id":9007199254740993}}',
    });
    expect([response.status, (await response.json()).detail]).to.deep.equal([
      400,
      'The body, line 1, column 15: the number 9007199254740993 would become 9007199254740992. Send it as text, in quotes.',
    ]);
  });
});

describe('the rate limit', () => {
  it("holds for all of an agent's tokens, and for nobody else", async () => {
    const clock = new FakeClock();
    const { base, client, as } = await openServer({ clock, http: { port: 0, rateLimit: 2 } });
    const [one, two] = [await as('bob', ['reader']), await as('bob', ['reader'])];
    for (const token of [one, two]) await token.ask('GetAllBranches');
    const refused = await one.call('api/session');
    expect([refused.status, refused.headers.get('retry-after')]).to.deep.equal([429, '1']);
    await client.ask('GetAllBranches');
    expect((await clientFor(base).call('health')).status).to.equal(200);
    clock.advance(500);
    await two.ask('GetAllBranches');
    await failure(two.ask('GetAllBranches'), 'RATE_LIMITED', /2 requests a second/);
  });

  it('is off by default only on loopback', () => {
    const local = [
      {},
      { host: 'localhost' },
      { host: '127.0.0.2' },
      { host: '::1' },
      { embedded: true, baseUrl: 'http://[::1]/a' },
    ];
    const open = [
      { host: '0.0.0.0' },
      { host: '::' },
      { host: 'flow.example' },
      { embedded: true, baseUrl: 'https://flow.example' },
    ];
    expect(local.map(rateOf)).to.deep.equal([0, 0, 0, 0, 0]);
    expect(open.map(rateOf)).to.deep.equal([200, 200, 200, 200]);
    expect(rateOf({ host: '0.0.0.0', rateLimit: 0 })).to.equal(0);
  });
});
