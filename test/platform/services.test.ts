import { expect } from 'chai';
import { AbortServiceException, InjectedService } from '../../src/index.js';
import { FakeClock } from '../../src/testing/index.js';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { recordingLogger } from '../support/http.js';

/** A service that notes its hooks, none of which calls super. */
function service(log, name, startup = [], runtime = [], hooks = {}) {
  const noted = ['init', 'start', 'preShutdown', 'shutdown'].map((hook) => [
    hook,
    async function (emergency) {
      log.push(`${hook} ${name}${emergency === true ? '!' : ''}`);
      await hooks[hook]?.call(this);
    },
  ]);
  return Object.assign(
    new InjectedService(null, startup, runtime),
    { getTypeName: () => name },
    Object.fromEntries(noted),
  );
}

describe('services', () => {
  for (const emergency of [false, true]) {
    it(`start in dependency order and stop in reverse${emergency ? ', in an emergency too' : ''}, past one that fails`, async () => {
      const [log, logger] = [[], recordingLogger()];
      const failing = { shutdown: () => Promise.reject(new Error('stuck')) };
      const { app } = await openApp({
        logger,
        services: [service(log, 'A', ['B'], [], failing), service(log, 'B')],
      });
      await app.close({ emergency });
      const stops = ['preShutdown A', 'preShutdown B', 'shutdown A', 'shutdown B'].map(
        (line) => line + (emergency ? '!' : ''),
      );
      expect(log).to.deep.equal(['init B', 'start B', 'init A', 'start A', ...stops]);
      expect(logger.lines).to.deep.equal(['shutdown of the service A failed: stuck']);
    });
  }

  it('tell their state, name and URIs', async () => {
    class Mailer extends InjectedService {}
    const [mailer, clock] = [new Mailer(), new FakeClock()];
    expect([mailer.ping(), mailer.getLocalUris(), mailer.getStartupRequiredServices()]).to.deep.equal([
      0,
      [],
      [],
    ]);
    const { app } = await openApp({ clock, cluster: 'east', node: 'one', services: [mailer] });
    expect([mailer.ping(), mailer.getLocalUris()]).to.deep.equal([clock.now(), ['local:///Mailer']]);
    expect(mailer.getServiceInstanceName()).to.deep.equal({
      cluster: 'east',
      node: 'one',
      instance: '/Mailer',
    });
    expect(
      app.services
        .list()
        .map((each) => each.getTypeName())
        .join(),
    ).to.equal('EventStore,Projections,Graftwork,Workers,LogManager,Mailer');
    await app.close();
    expect(mailer.ping()).to.equal(-1);
  });

  it('get only what they declared, and a runtime requirement only once they run', async () => {
    const early = {
      start: function () {
        return failure(() => this.getService('B'), 'INVALID_STATE', /only a runtime requirement/);
      },
    };
    const [a, b] = [service([], 'A', [], ['B', 'Absent'], early), service([], 'B', ['A'])];
    await openApp({ services: [a, b] });
    expect([a.getService('B'), b.getService('A')]).to.have.ordered.members([b, a]);
    await failure(() => a.getService('Graftwork'), 'INVALID_STATE', /not declared/);
    await failure(() => a.getService('Absent'), 'UNKNOWN_ENTITY', /no service Absent/);
  });

  it('can use the engine while they start and stop', async () => {
    const branches = [];
    const work = async function () {
      const { app } = this.getService('Graftwork');
      branches.push((await app.revisions.createBranch(app.localSession('service'))).branch);
    };
    await (
      await openApp({ services: [service([], 'A', ['Graftwork'], [], { init: work, shutdown: work })] })
    ).app.close();
    expect(branches).to.deep.equal([1, 2]);
  });

  it('name a cycle or a missing service before any starts', async () => {
    const log = [];
    await failure(
      openApp({ services: [service(log, 'A', ['B']), service(log, 'B', ['A'])] }),
      'ABORT_SERVICE',
      /A -> B -> A/,
    );
    await failure(
      openApp({ services: [service(log, 'A', ['Z'])] }),
      'ABORT_SERVICE',
      /A requires the service Z/,
    );
    expect(log).to.deep.equal([]);
  });

  it('are shut down after an aborted start, but for the one that aborted', async () => {
    const log = [];
    const aborting = { start: () => Promise.reject(new AbortServiceException('no licence')) };
    await failure(
      openApp({ services: [service(log, 'A'), service(log, 'B', [], [], aborting), service(log, 'C')] }),
      'ABORT_SERVICE',
      /no licence/,
    );
    expect(log).to.deep.equal(['init A', 'start A', 'init B', 'start B', 'preShutdown A', 'shutdown A']);
  });
});
