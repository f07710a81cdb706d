import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { InjectedService } from '../../src/index.js';
import { openApp, tempFolder } from '../support/app.js';
import { failure } from '../support/failure.js';
import { openServer, rawGet, recordingLogger } from '../support/http.js';

const service = (name, runtime, hooks) =>
  Object.assign(new InjectedService(null, [], runtime), { getTypeName: () => name }, hooks);

function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}

describe('a runtime requirement', () => {
  it('is handed out while it starts, and not while it shuts down', async () => {
    const seen = [];
    const look = () => {
      try {
        seen.push(a.getService('B').getTypeName());
      } catch ({ code }) {
        seen.push(code);
      }
    };
    const a = service('A', ['B']);
    const b = service('B', [], { init: look, start: look, preShutdown: look, shutdown: look });
    await (await openApp({ services: [a, b] })).app.close();
    expect(seen).to.deep.equal(['B', 'B', 'B', 'INVALID_STATE']);
  });
});

describe('a service', () => {
  it("is told the node's public address", async () => {
    const told = [];
    const services = () => [service('A', [], { init: (_, globalUris) => void told.push(globalUris) })];
    const { base } = await openServer({ services: services() });
    await openApp({ services: services() });
    expect(told).to.deep.equal([[base.href], null]);
  });
});

describe('an emergency', () => {
  it('overtakes a close that hangs in a hook, and calls each hook once', async () => {
    const [calls, hanging, logger] = [[], gate(), recordingLogger()];
    const stuck = () => (hanging.open(), new Promise(() => {}));
    const services = [
      service('A', [], { shutdown: (emergency) => void calls.push(emergency) }),
      service('B', [], { shutdown: stuck }),
    ];
    const { app } = await openApp({ services, logger });
    const slow = app.close();
    await hanging.opened;
    await Promise.all([app.close({ emergency: true }), slow]);
    expect(calls).to.deep.equal([true]);
    expect(logger.lines).to.deep.equal([
      'shutdown of the service B failed: it took too long for an emergency',
    ]);
  });

  it('cuts the requests that a close is waiting for', async () => {
    const { app, logger } = await openServer();
    const arrived = gate();
    const answer = fetch(await app.web.deployWebApp('a', { name: 'a', handler: arrived.open })).catch(
      () => 'cut',
    );
    await arrived.opened;
    void app.close();
    await new Promise(setImmediate);
    await app.close({ emergency: true });
    expect([await answer, logger.lines]).to.deep.equal(['cut', []]);
  });
});

describe('a deployment', () => {
  const handler = (_, response, { contextAttrs, initParams }) =>
    response.end(JSON.stringify([contextAttrs, initParams]));

  it('that races a close is destroyed and refused', async () => {
    const [{ app }, calls, started, slow] = [await openServer(), [], gate(), gate()];
    const init = () => (calls.push('init'), started.open(), slow.opened);
    const web = { name: 'a', handler, init, destroy: () => calls.push('destroy') };
    const refused = failure(app.web.deployWebApp('a', web), 'SERVLET_DEPLOYMENT', /closing/);
    await started.opened;
    const closed = app.close();
    while (app.web.ping() > 0) await new Promise(setImmediate);
    slow.open();
    await closed;
    expect(calls).to.deep.equal(['init', 'destroy']);
    await refused;
    await failure(app.web.deployWebApp('b', web), 'SERVLET_DEPLOYMENT', /closed/);
    expect(calls).to.have.length(2);
  });

  it('that fails takes its shared attributes back', async () => {
    const { app } = await openApp({ http: { embedded: true, baseUrl: 'http://localhost/flow' } });
    let shared;
    const init = ({ contextAttrs }) => (shared = contextAttrs);
    await app.web.deployWebApp('a', { name: 'a', handler, init }, { contextAttrs: { from: 'a' } });
    const broken = { name: 'b', handler, init: () => Promise.reject(new Error('no')) };
    await failure(
      app.web.deployWebApp('b', broken, { contextAttrs: { from: 'b', more: 1 } }),
      'SERVLET_DEPLOYMENT',
    );
    expect(shared).to.deep.equal({ from: 'a' });
  });

  it('takes Maps and getters, and refuses what has no names', async () => {
    const { app, base } = await openServer();
    const [web, map] = [{ name: 'a', handler }, new Map([['k', 'v']])];
    class Settings {
      get k() {
        return map.get('k');
      }
    }
    await app.web.deployWebApp('a', web, { contextAttrs: map, initParams: map });
    await app.web.deployWebApp('b', web, map);
    await app.web.deployWebApp('c', web, { initParams: new Settings() });
    const texts = await Promise.all(['/a', '/b', '/c'].map(async (path) => (await rawGet(base, path)).text));
    expect(texts).to.deep.equal(['[{"k":"v"},{"k":"v"}]', '[{"k":"v"},{}]', '[{},{"k":"v"}]']);
    for (const initParams of [new Set(['k']), new Map([[1, 'v']]), 'k=v', new URLSearchParams('k=v')])
      await failure(
        app.web.deployWebApp('d', web, { initParams }),
        'SERVLET_DEPLOYMENT',
        /initParams must be/,
      );
  });

  it("redirects to a folder's slash, so that its page finds its files", async () => {
    const [{ app, base }, resourceRoot] = [await openServer(), tempFolder()];
    mkdirSync(join(resourceRoot, 'help'));
    for (const file of ['index.html', 'help/index.html']) writeFileSync(join(resourceRoot, file), file);
    await app.web.deployWebApp('site', { name: 'site', handler }, { resourceRoot });
    const targets = { site: '/site/', 'site?a=1': '/site/?a=1', 'site/help': '/site/help/', 'site/': null };
    for (const [path, target] of Object.entries(targets)) {
      const { status, headers } = await fetch(new URL(path, base), { redirect: 'manual' });
      expect([status, headers.get('location')]).to.deep.equal([target ? 301 : 200, target]);
      expect(headers.get('keep-alive')).to.equal('timeout=72');
    }
  });
});
