import { expect } from 'chai';
import { filter, firstValueFrom, skip } from 'rxjs';
import { FakeClock } from '../../src/testing/index.js';
import { openApp } from '../support/app.js';
import { codesOf, failure } from '../support/failure.js';
import { between, loop, nodeNamed, outline, releasedTemplate, startedInstance } from '../support/outlines.js';
import { activity, component, id, operation, release } from '../support/repository.js';

const lab = (tubes = 2) =>
  component({
    entries: {
      tubes: { type: 'integer', max: 5 },
      unit: { type: 'string' },
      lane: { type: 'string', required: true },
    },
    values: { tubes: { value: tubes }, unit: { value: 'ml', fixed: true } },
    parameters: [
      { name: 'who', direction: 'in', type: 'string' },
      { name: 'cells', direction: 'out', type: 'integer' },
    ],
  });
const data = [
  { name: 'patient', type: 'string', input: true },
  { name: 'cells', type: 'float' },
];
const step = (more) => ({
  step: 'Test',
  activity: id(3),
  config: { lane: 'fast' },
  map: { who: 'patient' },
  ...more,
});
const options = { data: { patient: 'Kim' } };

async function withCatalogue() {
  const clock = new FakeClock();
  const { app, s } = await openApp({ clock });
  await release(app, s, lab(), operation(), activity());
  return { app, s, clock };
}

async function withInstance(flow = [step()]) {
  const { app, s, clock } = await withCatalogue();
  const instance = await startedInstance(app, s, outline(flow, { data }), options);
  const nth = (type, n = 1) =>
    firstValueFrom(
      app.events(s).pipe(
        filter((event) => event.type === type),
        skip(n - 1),
      ),
    );
  const node = async () => nodeNamed(await app.instances.get(s, instance), 'Test');
  return { app, s, clock, instance, nth, node };
}

describe('binding a step to an activity', () => {
  it('reports each fault of its config and mapping', async () => {
    const { app, s } = await withCatalogue();
    const bad = step({
      config: { tubes: 9, unit: 'l', colour: 'red' },
      map: { cells: 'patient', other: 'cells' },
    });
    const { report } = await failure(app.templates.create(s, outline([bad], { data })), 'INVALID_INPUT');
    expect(codesOf(report)).to.deep.equal([
      ...Array(4).fill('INVALID_CONFIG'),
      'UNKNOWN_PARAMETER',
      'UNMAPPED_PARAMETER',
      'PARAMETER_TYPE',
    ]);
  });

  it('is pinned: a newer revision changes nothing, and an outdating stops only new use', async () => {
    const { app, s } = await withCatalogue();
    const { id: template } = await releasedTemplate(app, s, outline([step()], { data }));
    await release(app, s, lab(4));
    const { id: instance } = await app.instances.start(s, template, options);
    await app.activities.outdateDefinition(s, id(2));
    await failure(
      app.instances.start(s, template, options),
      'INVALID_STATE',
      /operation "Blood", which is outdated/,
    );
    await failure(
      app.instances.change(s, instance, [between(['Test'], [], step({ step: 'X' }))]),
      'CHANGE_REFUSED',
      /outdated/,
    );
    expect((await app.workers.claim(s, 'Lab'))[0].config.tubes).to.equal(2);
  });
});

describe('a claim', () => {
  it('gives the resolved configuration and inputs, to one worker only', async () => {
    const { app, s, instance } = await withInstance();
    const jobs = (
      await Promise.all([
        app.workers.claim(s, 'Lab'),
        app.workers.claim(s, 'Lab'),
        app.workers.claim(s, 'Other'),
      ])
    ).flat();
    expect(jobs).to.have.length(1);
    expect(jobs[0]).to.deep.include({
      instance,
      attempt: 1,
      config: { tubes: 2, unit: 'ml', lane: 'fast' },
      inputs: { who: 'Kim' },
    });
    await failure(
      app.instances.completeStep(s, instance, 'Test', { cells: 1 }),
      'INVALID_STATE',
      /Give its lease/,
    );
  });

  it('runs out unless extended; the step is offered again under its key, and a late completion is refused', async () => {
    const { app, s, clock } = await withInstance([loop('Again', [step()])]);
    const claim = async () => (await app.workers.claim(s, 'Lab', { leaseMs: 1000 }))[0];
    const lost = await claim();
    clock.advance(900);
    await app.workers.extend(s, lost, 1000);
    clock.advance(999);
    expect(await claim()).to.equal(undefined);
    clock.advance(1);
    await failure(app.workers.complete(s, lost, { cells: 1 }), 'INVALID_STATE', /lease .* is lost/);
    const second = await claim();
    expect(second).to.include({ key: lost.key, attempt: 2 });
    await failure(app.workers.complete(s, lost, { cells: 1 }), 'INVALID_STATE', /lease .* is lost/);
    await app.workers.complete(s, second, { cells: 2 });
    await app.instances.decide(s, second.instance, 'Again', 'repeat');
    expect((await claim()).key).not.to.equal(lost.key);
  });

  it('backs off after each failure, and leaves the step to a person after the last', async () => {
    const { app, s, clock, instance, node } = await withInstance();
    const failNext = async (wait) => {
      clock.advance(wait - 1);
      if (wait > 1) expect(await app.workers.claim(s, 'Lab')).to.deep.equal([]);
      clock.advance(1);
      await app.workers.fail(s, (await app.workers.claim(s, 'Lab'))[0], 'broken');
      return (await node()).state;
    };
    expect([await failNext(1), await failNext(1000), await failNext(2000)]).to.deep.equal([
      'ACTIVATED',
      'ACTIVATED',
      'FAILED',
    ]);
    clock.advance(1e9);
    expect(await app.workers.claim(s, 'Lab')).to.deep.equal([]);
    await app.instances.retryStep(s, instance, 'Test');
    expect((await app.workers.claim(s, 'Lab'))[0].attempt).to.equal(1);
  });

  it('can be handed back, which neither costs an attempt nor restores one', async () => {
    const { app, s, instance } = await withInstance();
    const claim = async () => (await app.workers.claim(s, 'Lab', { backoffMs: 0 }))[0];
    await app.workers.fail(s, await claim(), 'broken');
    const first = await claim();
    await app.instances.suspend(s, instance);
    await app.workers.handBack(s, first);
    await app.instances.resume(s, instance);
    expect(await claim()).to.include({ key: first.key, attempt: 2 });
    await failure(app.workers.handBack(s, first), 'INVALID_STATE', /lease .* is lost/);
  });

  it('fails a step whose workers keep crashing', async () => {
    const { app, s, clock, node } = await withInstance();
    await app.workers.claim(s, 'Lab', { attempts: 1 });
    clock.advance(30_000);
    expect(await app.workers.claim(s, 'Lab')).to.deep.equal([]);
    expect(await node()).to.include({ state: 'FAILED', error: 'The lease of "ada" ran out.' });
  });

  it('delivers its result to a suspended instance', async () => {
    const { app, s, instance, node } = await withInstance([step(), { step: 'Later' }]);
    const [job] = await app.workers.claim(s, 'Lab');
    await app.instances.suspend(s, instance);
    await app.workers.complete(s, job, { cells: 1 });
    expect([(await node()).state, (await app.instances.get(s, instance)).state]).to.deep.equal([
      'COMPLETED',
      'suspended',
    ]);
  });

  it("keeps its instance from a version that takes the step's activity away", async () => {
    const { app, s, instance } = await withInstance();
    await app.workers.claim(s, 'Lab');
    const { template } = await app.instances.get(s, instance);
    await app.templates.draftVersion(s, template, outline([{ step: 'Test', reads: ['patient'] }], { data }));
    await app.templates.release(s, template);
    const { kept } = await app.instances.migrate(s, template, { toVersion: 2 });
    expect(kept[0].report.entries[0].message).to.match(/having read \["patient as who"\]/);
  });

  it('outlives a change of the instance, and respects groups', async () => {
    const { app, s, instance } = await withInstance([step({ group: 'lab' })]);
    const worker = (...groups) => app.localSession('bot', { roles: ['worker'], groups });
    expect(await app.workers.claim(worker(), 'Lab')).to.deep.equal([]);
    const [job] = await app.workers.claim(worker('lab'), 'Lab');
    await app.instances.change(s, instance, [between(['Test'], [])]);
    await app.workers.complete(worker('lab'), job, { cells: 3 });
    expect((await app.instances.get(s, instance)).data.cells).to.equal(3);
  });
});

describe('a registered worker', () => {
  it('tries again after a throw or bad outputs, and completes the step', async () => {
    const { app, s, instance, nth } = await withInstance();
    const outcomes = [
      () => Promise.reject(new Error('down')),
      () => ({ cells: 'many' }),
      ({ inputs }) => ({ cells: inputs.who.length }),
    ];
    app.workers.register('Lab', (job) => outcomes[job.attempt - 1](job), { backoffMs: 0 });
    expect((await nth('StepFailed', 2)).data.transitions[0].error).to.match(/must be an integer/);
    await nth('StepCompleted');
    expect(await app.instances.get(s, instance)).to.deep.include({
      state: 'finished',
      data: { patient: 'Kim', cells: 3 },
    });
  });

  it('keeps its lease while the handler runs, and signals when the step is taken away', async () => {
    const { app, s, clock, instance, nth } = await withInstance();
    let worker;
    const { signal } = await new Promise(
      (resolve) =>
        (worker = app.workers.register('Lab', (job) => (resolve(job), new Promise(() => {})), {
          concurrency: 1,
          leaseMs: 3000,
        })),
    );
    for (let beat = 1; beat <= 4; beat++) {
      clock.advance(1000);
      await nth('LeaseExtended', beat);
    }
    await app.instances.resetStep(s, instance, 'Test');
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    clock.advance(1000);
    await aborted;
    expect(signal.reason.message).to.match(/is lost/);
    await app.workers.stopAll(0);
    await worker.stop();
  });
});
