import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { Validator } from '@seriousme/openapi-schema-validator';
import { expect } from 'chai';
import { failure } from '../support/failure.js';
import { clientFor, openServer } from '../support/http.js';
import { between, outline, steps } from '../support/outlines.js';
import { activity, component, id, operation, png, release } from '../support/repository.js';

const uploadPath = (fields) =>
  `api/commands/StoreResource?fields=${encodeURIComponent(JSON.stringify(fields))}`;

/** Reads server-sent events until there are `count`, or the stream ends. */
async function eventsOf(response, count) {
  let text = '';
  for await (const part of response.body) {
    text += Buffer.from(part);
    if (text.split('\ndata: ').length > count && text.endsWith('\n\n')) break;
  }
  return [...text.matchAll(/^id: (\d+)\ndata: (.*)$/gm)].map(([, position, data]) => ({
    lastId: position,
    ...JSON.parse(data),
  }));
}

describe('the HTTP API', () => {
  it('does the main job', async () => {
    const { app, client } = await openServer();
    const { dispatch, ask, call } = client;
    const { branch } = await dispatch('CreateBranch', { comment: 'first' });
    await call(uploadPath({ descriptor: { id: id(5), name: 'Form' }, branch }), {
      method: 'POST',
      body: 'content',
    });
    await dispatch('StoreIcon', { descriptor: { id: id(6), name: 'Flask' }, branch });
    await dispatch('AddIconImage', { id: id(6), image: png(4).toString('base64'), branch });
    for (const definition of [component({ icon: id(6), resources: [id(5)] }), operation(), activity()])
      await dispatch('StoreDefinition', { definition, branch });
    await dispatch('ReleaseBranch', { branch });
    const { id: template } = await dispatch('CreateTemplate', {
      outline: outline([{ step: 'A', activity: id(3) }, ...steps('B')]),
    });
    await dispatch('ReleaseTemplate', { template });
    const { id: instance } = await dispatch('StartInstance', { template });
    await dispatch('CompleteStep', { instance, node: 'A' });
    const refusal = await failure(
      dispatch('ChangeInstance', { instance, changes: [between([], ['A'])] }),
      'CHANGE_REFUSED',
    );
    expect([refusal.status, refusal.report.entries[0].code]).to.deep.equal([409, 'HISTORY']);
    await dispatch('ChangeInstance', { instance, changes: [between(['A'], ['B'])] });
    for (const node of ['X', 'B']) await dispatch('CompleteStep', { instance, node });
    await app.projections.rebuild();
    expect((await ask('ListInstances')).items[0].state).to.equal('finished');
    expect(await (await client.post('queries/GetResource', { id: id(5) })).text()).to.equal('content');
    expect(Buffer.from(await (await call(`api/icons/${id(6)}?width=4`)).arrayBuffer())).to.deep.equal(png(4));
  });

  it('answers bad requests with problem details', async () => {
    const { client } = await openServer({ limits: { requestBytes: 5000, resourceBytes: 10 } });
    const post = (path, body) => client.call(path, { method: 'POST', body });
    const cases = [
      [post('api/commands/CreateBranch', '{\n"comment": }'), 400, /line 2/],
      [post('api/commands/CreateBranch', '[]'), 400, /takes an object/],
      [post('api/commands/CreateBranch', '{"__proto__": {}}'), 400, /unknown field/],
      [post('api/commands/CreateBranch', '['.repeat(2000)), 413, /nested/],
      [post('api/commands/CreateBranch', ' '.repeat(5001)), 413, /5000 bytes/],
      [post(uploadPath({}), 'x'.repeat(11)), 413, /10 bytes/],
      [post('api/commands/GetAllBranches'), 404, /no message/],
      [client.call('api/other'), 404, /no such route/],
    ];
    for (const [pending, status, detail] of cases) {
      const response = await pending;
      expect([response.status, response.headers.get('content-type')]).to.deep.equal([
        status,
        'application/problem+json; charset=utf-8',
      ]);
      expect((await response.json()).detail).to.match(detail);
    }
  });

  it('stores nothing of an upload whose connection breaks', async () => {
    const { app, s, base, client } = await openServer();
    const { branch } = await client.dispatch('CreateBranch');
    const headers = { Authorization: `Bearer ${client.token}`, Expect: '100-continue' };
    const upload = request(new URL(uploadPath({ descriptor: { id: id(5), name: 'Form' }, branch }), base), {
      method: 'POST',
      headers,
    });
    upload.on('error', () => {}).flushHeaders();
    await once(upload, 'continue');
    await new Promise((resolve) => upload.write(randomBytes(2_000_000), resolve));
    upload.destroy();
    expect(await app.resources.getDevelopmentResourceDescriptors(s, branch)).to.deep.equal([]);
  });

  it('downloads with ETag and Range, as a file that no browser runs', async () => {
    const { app, s, client } = await openServer();
    const content = randomBytes(1_200_000);
    await release(app, s, { id: id(5), name: 'a"\r\nb.html', mediaType: 'text/html', content });
    const get = (headers) => client.call(`api/resources/${id(5)}`, { headers });
    const whole = await get();
    expect(content.equals(Buffer.from(await whole.arrayBuffer()))).to.equal(true);
    expect(Object.fromEntries(whole.headers)).to.include({
      'content-disposition': "attachment; filename*=UTF-8''a%22%0D%0Ab.html",
      'content-security-policy': "default-src 'none'; sandbox",
      'x-content-type-options': 'nosniff',
    });
    const part = await get({ Range: 'bytes=524000-525000' });
    expect([part.status, part.headers.get('content-range')]).to.deep.equal([
      206,
      'bytes 524000-525000/1200000',
    ]);
    expect(content.subarray(524_000, 525_001).equals(Buffer.from(await part.arrayBuffer()))).to.equal(true);
    const others = [
      await get({ 'If-None-Match': whole.headers.get('etag') }),
      await get({ Range: 'bytes=1200000-' }),
    ];
    expect(others.map(({ status }) => status)).to.deep.equal([304, 416]);
  });

  it('lets only its agent use an iterator', async () => {
    const { client, as } = await openServer();
    for (let n = 0; n < 3; n++) await client.dispatch('CreateBranch');
    const { iterator } = await client.ask('IterateBranches');
    const read = async (who, more) =>
      (await who.ask('ReadIterator', { iterator, ...more })).map(({ branch }) => branch);
    expect([
      await read(client, { count: 2 }),
      await read(client, { count: 1, backward: true }),
      await read(client),
    ]).to.deep.equal([[1, 2], [2], [1, 2, 3]]);
    await failure(read(await as('bob', ['reader'])), 'INVALID_STATE');
    await client.ask('CloseIterator', { iterator });
    await failure(read(client), 'INVALID_STATE');
  });

  it('streams events that resume, until the token is revoked', async () => {
    const { app, s, client, as } = await openServer();
    const bob = await as('bob', ['reader']);
    for (const comment of ['a\n\ndata: forged', 'b']) await client.dispatch('CreateBranch', { comment });
    const [first] = await eventsOf(await bob.call('api/events'), 1);
    const resumed = await bob.call('api/events', { headers: { 'Last-Event-ID': first.lastId } });
    expect([first, ...(await eventsOf(resumed, 1))].map(({ data }) => data.comment)).to.deep.equal([
      'a\n\ndata: forged',
      'b',
    ]);
    const live = await bob.call('api/events?from=now');
    await app.access.revokeToken(s, bob.id);
    await client.dispatch('CreateBranch');
    expect(await eventsOf(live, 1)).to.deep.equal([]);
  });

  it('describes every message with its result in valid OpenAPI, and in a page', async () => {
    const { app, base } = await openServer();
    const document = await (await clientFor(base).call('api/openapi.json')).json();
    const validator = new Validator();
    expect(await validator.validate(structuredClone(document))).to.deep.equal({ valid: true });
    expect(() => validator.resolveRefs()).not.to.throw();
    const resultOf = (path) => Object.values(document.paths[path].post.responses[200].content)[0].schema;
    const paths = ['commands', 'queries'].flatMap((bus) =>
      [...app[bus].catalogue.byName.keys()].map((name) => `/api/${bus}/${name}`),
    );
    expect(paths.filter((path) => Object.keys(resultOf(path)).length === 0)).to.deep.equal([]);
    expect(document.components.schemas.Branch.required).to.include('baseRevision');
    expect(await (await clientFor(base).call('api/docs')).text()).to.contain(
      'POST /api/commands/ChangeInstance',
    );
  });

  it('reports health and metrics', async () => {
    const { base, client } = await openServer();
    await client.dispatch('CreateBranch');
    expect(await (await clientFor(base).call('health')).json()).to.deep.equal({ status: 'ok' });
    expect(await (await client.call('metrics')).text()).to.contain(
      'graftwork_request_seconds_count{operation="CreateBranch",status="200"} 1',
    );
  });
});
