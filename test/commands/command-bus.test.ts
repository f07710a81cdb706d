import { Readable } from 'node:stream';
import { expect } from 'chai';
import { firstValueFrom } from 'rxjs';
import { Command, handle } from '../../src/commands/command.js';
import * as g from '../../src/index.js';
import { Catalogue } from '../../src/messages/catalogue.js';
import { Declare } from '../../src/messages/message.js';
import { FakeClock } from '../../src/testing/index.js';
import { headOf, openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { outline, releasedTemplate, steps } from '../support/outlines.js';
import { branchWith, bytes, component, id } from '../support/repository.js';

describe('the command bus', () => {
  it('checks the role before the fields', async () => {
    const { app } = await openApp();
    const reader = app.localSession('bob', { roles: ['reader'] });
    await failure(app.revisions.releaseBranch(reader, 'x'), 'ACCESS_DENIED', /needs the role "releaser"/);
    await failure(app.revisions.createBranch(undefined), 'ACCESS_DENIED', /needs a session/);
  });

  it('reports every bad field with its place', async () => {
    const { app, s } = await openApp();
    const definition = JSON.parse(
      '{"id":"7","name":"a\\u0000","constructor":1,"__proto__":1,"values":{"n":{}}}',
    );
    const { report } = await failure(
      app.activities.storeDevelopmentDefinition(s, definition, 1.5),
      'INVALID_INPUT',
    );
    expect(report.entries.map(({ message }) => message.replace(/ \(known.*/, ''))).to.deep.equal([
      'definition.constructor is an unknown field',
      'definition.__proto__ is an unknown field',
      'definition.id must be a UUID.',
      'definition.name must not hold a NUL character or half a surrogate pair.',
      'definition.kind is missing.',
      'definition.values.n.value must be JSON, but holds Undefined.',
      'branch must be an integer number.',
    ]);
  });

  it('takes only commands', async () => {
    const { app, s } = await openApp();
    for (const message of [null, { comment: 'x' }, new g.GetAllBranches()]) {
      await failure(app.commands.dispatch(s, message), 'INVALID_INPUT', /no command/);
    }
  });

  it('is not touched by what the caller does to its input or result afterwards', async () => {
    const { app, s } = await openApp();
    const source = outline(steps('A'));
    const pending = app.templates.create(s, source);
    source.flow[0].step = 'B';
    const template = await pending;
    template.graph.nodes[1].name = 'C';
    expect((await app.templates.release(s, template.id)).graph.nodes[1].name).to.equal('A');
  });

  it('records time, agent and position', async () => {
    const { app, s } = await openApp({ clock: new FakeClock('2030-05-01T00:00:00Z') });
    const { position } = await app.commands.send(
      app.localSession('bob', { position: 'Ward 3' }),
      new g.CreateBranch(),
    );
    const event = await firstValueFrom(app.events(s));
    expect(event.metadata).to.include({
      at: '2030-05-01T00:00:00.000Z',
      agent: 'bob',
      agentPosition: 'Ward 3',
    });
    expect(event.position).to.equal(position);
  });

  it('lets exactly one of two simultaneous releases from one base succeed, within a node and across two', async () => {
    const { app, s, data } = await openApp();
    for (const other of [app, (await openApp({ data })).app]) {
      const [a, b] = [await branchWith(app, s, component()), await branchWith(other, s, component())];
      const outcomes = await Promise.allSettled([
        app.revisions.releaseBranch(s, a),
        other.revisions.releaseBranch(s, b),
      ]);
      expect(outcomes.map(({ reason }) => reason?.code)).to.have.members([undefined, 'REVISION_CONFLICT']);
    }
    expect((await app.revisions.getLatestRevision(s)).revision).to.equal(2);
  });

  it('does not refuse from a cache that another node has overtaken', async () => {
    const { app, s, data } = await openApp();
    await app.revisions.createBranch(s);
    const { branch } = await (await openApp({ data })).app.revisions.createBranch(s);
    await app.revisions.removeBranch(s, branch);
    expect(await app.revisions.getAllBranches(s)).to.have.length(1);
  });

  it('finishes the commands under way when it closes, and turns away more', async () => {
    const { app, s } = await openApp();
    const pending = app.revisions.createBranch(s);
    await app.close();
    expect((await pending).branch).to.equal(1);
    await failure(app.revisions.createBranch(s), 'INVALID_STATE', /closed/);
  });
});

describe('an idempotency key', () => {
  const key = { idempotencyKey: 'k' };
  const createBranch = (app, s, comment = 'a', options = key) =>
    app.commands.dispatch(s, new g.CreateBranch({ comment }), options);

  it('gives the first result again, at the same moment and after a restart', async () => {
    const { app, s, data } = await openApp();
    const [first, second] = await Promise.all([createBranch(app, s), createBranch(app, s)]);
    await app.close();
    expect([second, await createBranch((await openApp({ data })).app, s)]).to.deep.equal([first, first]);
    expect(await headOf(data)).to.equal(1);
  });

  it('is refused with another payload, and is free for another agent', async () => {
    const { app, s } = await openApp();
    await createBranch(app, s);
    await failure(createBranch(app, s, 'b'), 'INVALID_INPUT', /already used/);
    expect((await createBranch(app, app.localSession('bob'))).branch).to.equal(2);
  });

  it('finds the instance that it started', async () => {
    const { app, s } = await openApp();
    const { id: template } = await releasedTemplate(app, s, outline(steps('A')));
    const start = (businessKey) =>
      app.commands.dispatch(s, new g.StartInstance({ template, businessKey }), key);
    expect(await start('1')).to.deep.equal(await start('1'));
    await failure(start('2'), 'INVALID_INPUT', /already used/);
  });

  it('compares streamed content, also once the branch is gone', async () => {
    const { app, s } = await openApp();
    const branch = await branchWith(app, s);
    const upload = (content) =>
      app.commands.dispatch(
        s,
        new g.StoreResource({ descriptor: { id: id(1), name: 'R' }, content, branch }),
        key,
      );
    await upload(Readable.from([bytes('one')]));
    await app.revisions.releaseBranch(s, branch);
    await upload(bytes('one'));
    await failure(upload(Readable.from([bytes('two')])), 'INVALID_INPUT', /already used/);
  });

  it('keeps a command that changed nothing from changing something when it is repeated', async () => {
    const { app, s } = await openApp();
    const branch = await branchWith(app, s, component({ group: 'mine' }));
    const force = () => app.commands.dispatch(s, new g.UpdateBranch({ branch, force: true }), key);
    const first = await force();
    await app.revisions.releaseBranch(s, await branchWith(app, s, component({ group: 'theirs' })));
    expect(await force()).to.deep.equal(first);
    expect((await app.revisions.getBranchData(s, branch)).baseRevision).to.equal(0);
  });

  it('is remembered for 24 hours', async () => {
    const clock = new FakeClock();
    const { app, s } = await openApp({ clock });
    await app.revisions.createBranch(s);
    const repeatAfter = async (ms) => {
      clock.advance(ms);
      await createBranch(app, s, 'other', { idempotencyKey: `at ${clock.now()}` });
      return (await createBranch(app, s)).branch;
    };
    expect([await repeatAfter(0), await repeatAfter(86_400_000), await repeatAfter(1)]).to.deep.equal([
      3, 3, 6,
    ]);
  });
});

describe('the catalogue', () => {
  const declared = (name) => {
    class Sample extends Command {}
    Declare(name, 'reader', '')(Sample);
    return Sample;
  };

  it('fails at start-up on a missing handler, a second handler or a name used twice', () => {
    const [a, b] = [declared('Same'), declared('Same')];
    expect(() => new Catalogue('command', [a])).to.throw(/Same has no handler/);
    for (const command of [a, b]) handle(command, async () => {});
    expect(() => handle(a, async () => {})).to.throw(/two handlers/);
    expect(() => new Catalogue('command', [a, b])).to.throw(/declared twice/);
  });
});
