import { expect } from 'chai';
import { openApp } from '../../support/app.js';
import { definitions, diagram, elements } from '../../support/bpmn.js';
import { running } from '../../support/deployed.js';
import { failure } from '../../support/failure.js';
import { openServer } from '../../support/http.js';
import { nodeNamed, outline, parallel, steps } from '../../support/outlines.js';

const versions = ({ templates }) => templates.map(({ key, version, created }) => [key, version, created]);

describe('deploying', () => {
  it('makes a version only of other content, and matches its nodes', async () => {
    const { app, s } = await openApp();
    const first = outline([...steps('Twin', 'Twin'), parallel([], []), { step: 'Pay', worker: 'payout' }], {
      key: 'claim',
    });
    const deployed = await app.templates.deploy(s, first);
    expect(deployed.report.entries.at(-1)).to.deep.include({ code: 'NEEDS_WORKERS', subjects: ['payout'] });
    expect(versions(await app.templates.deploy(s, first))).to.deep.equal([['claim', 1, false]]);
    const second = await app.templates.deploy(s, { ...first, name: 'Renamed', flow: steps('New', 'Pay') });
    expect(versions(second)).to.deep.equal([['claim', 2, true]]);
    expect(nodeNamed(second.templates[0], 'Pay').id).to.equal(nodeNamed(deployed.templates[0], 'Pay').id);
    expect(versions(await app.templates.deploy(s, first))).to.deep.equal([['claim', 3, true]]);
    expect((await app.templates.list(s)).items[0]).to.include({ key: 'claim', id: deployed.templates[0].id });
  });

  it('agrees between two nodes at once', async () => {
    const one = await openApp();
    const two = await openApp({ data: one.data });
    const both = await Promise.all(
      [one, two].map(({ app, s }) => app.templates.deploy(s, outline(steps('A')))),
    );
    expect(both.flatMap(versions)).to.have.deep.members([
      ['Test', 1, true],
      ['Test', 1, false],
    ]);
  });

  it('lets a key stand wherever an ID can, and keeps a draft', async () => {
    const { app, s } = await running(steps('A'));
    await app.templates.change(s, 'Test', [{ type: 'DeleteStep', node: 'A' }]);
    await failure(app.templates.deploy(s, outline(steps('B'))), 'INVALID_STATE', /already has a draft/);
    await failure(
      app.templates.create(s, outline([], { key: 'Test' })),
      'INVALID_STATE',
      /key "Test" already/,
    );
    await failure(
      app.templates.draftVersion(s, 'Test', outline([], { key: 'x' }), { replaceDraft: true }),
      'INVALID_INPUT',
    );
    await app.templates.draftVersion(s, 'Test', outline([]), { replaceDraft: true });
    expect(await app.templates.release(s, 'Test')).to.include({ key: 'Test', version: 2 });
    expect((await app.instances.list(s, { template: 'Test' })).items).to.have.length(1);
    for (const asking of [app.templates.get(s, 'test'), app.instances.start(s, 'test')])
      await failure(asking, 'UNKNOWN_ENTITY', /no template with the key "test"/);
  });

  it('needs the roles of drafting and releasing', async () => {
    const { app } = await openApp();
    for (const role of ['designer', 'releaser'])
      await failure(
        app.templates.deploy(app.localSession('bob', { roles: [role] }), outline([])),
        'ACCESS_DENIED',
      );
  });

  it('keeps a file, and knows it again however it was saved', async () => {
    const { app, s } = await openApp();
    const xml = diagram('s A e');
    await app.templates.deploy(s, Buffer.from(xml));
    const resaved = Buffer.from(`\uFEFF${xml.replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const same of [resaved, xml])
      expect(versions(await app.templates.deploy(s, same))).to.deep.equal([['P', 1, false]]);
    expect(String(await app.templates.getFile(s, 'P'))).to.equal(xml);
    expect((await app.maintenance.backup(`${(await openApp()).data}/backup`)).blobs).to.equal(1);
  });

  it('stores nothing of a file of which one process cannot be deployed', async () => {
    const { app, s } = await openApp();
    await app.templates.create(s, outline([], { key: 'Q' }));
    const process = (id, paths) => `<process id="${id}" isExecutable="true">${elements(paths)}</process>`;
    const file = definitions(process('P', 's1 A e1') + process('Q', 's2 B e2'));
    await failure(app.templates.deploy(s, file), 'INVALID_STATE', /already has a draft/);
    await failure(app.templates.get(s, 'P'), 'UNKNOWN_ENTITY');
    expect(versions(await app.templates.deploy(s, file, { replaceDraft: true }))).to.deep.equal([
      ['P', 1, true],
      ['Q', 1, true],
    ]);
  });
});

describe('finding instances', () => {
  it('gives the one instance of a unique business key for good, whoever asks', async () => {
    const { app, s } = await running(steps('A'));
    const start = (agent) =>
      app.instances.start(app.localSession(agent), 'Test', { businessKey: 'K', unique: true });
    const [first, second] = await Promise.all([start('ada'), start('bob')]);
    expect(second).to.deep.equal({ ...first, existed: true });
    await app.instances.abort(s, first.id);
    expect(await start('eve')).to.deep.equal(second);
    await failure(app.instances.start(s, 'Test', { unique: true }), 'INVALID_INPUT', /needs a businessKey/);
  });

  it('goes by data, failure and text', async () => {
    const long = 'x'.repeat(100);
    const { app, s, it, id } = await running(steps('A', 'B'), {
      open: true,
      businessKey: 'Straße-1',
      start: { n: 1, long },
    });
    const other = await app.instances.start(s, 'Test', { businessKey: '100%', data: { n: '1', ok: true } });
    const found = async (filter) => (await app.instances.list(s, filter)).items.map((each) => each.id);
    await it.completeStep('A', { ok: true });
    await it.failStep('B');
    const cases = [
      [{ where: { n: 1 } }, [id]],
      [{ where: { n: '1', ok: true } }, [other.id]],
      [{ where: { ok: true }, newestFirst: true }, [other.id, id]],
      [{ where: { long } }, [id]],
      [{ failed: true }, [id]],
      [{ failed: false }, [other.id]],
      [{ text: 'STRASSE' }, [id]],
      [{ text: '%' }, [other.id]],
      [{ text: 'tEs' }, [id, other.id]],
    ];
    for (const [filter, ids] of cases) expect(await found(filter), JSON.stringify(filter)).to.deep.equal(ids);
    expect((await app.instances.list(s)).items.map(({ failed }) => failed)).to.deep.equal([true, false]);
    await it.setData({ n: null, long: [] });
    expect([await found({ where: { n: 1 } }), await found({ where: { long } })]).to.deep.equal([[], []]);
    await failure(found({ where: { n: [1] } }), 'INVALID_INPUT', /a string, a number or a boolean/);
  });

  it('waits for a result until the time is up, or the engine closes', async () => {
    const { app, it, clock } = await running(steps('A'));
    await failure(it.result({ timeoutMs: 0 }), 'INVALID_STATE', /still running after 0 ms: "A" is ACTIVATED/);
    const [brief, patient] = [it.result({ timeoutMs: 10 }), failure(it.result(), 'INVALID_STATE', /closed/)];
    clock.advance(10);
    await failure(brief, 'INVALID_STATE', /after 10 ms/);
    await app.close();
    await patient;
  });

  it('is all there over HTTP', async () => {
    const { client, as } = await openServer();
    await client.dispatch('Deploy', {
      outline: outline([...steps('A'), { step: 'B', worker: 'b' }], { open: true }),
    });
    const { id: instance } = await client.dispatch('StartInstance', {
      template: 'Test',
      businessKey: 'K',
      unique: true,
    });
    const result = client.ask('GetInstanceResult', { instance });
    await client.dispatch('SetData', { instance, values: { a: 1 } });
    await client.dispatch('AssignStep', { instance, node: 'A', agent: 'bob' });
    await (await as('bob', ['worker'])).dispatch('CompleteStep', { instance, node: 'A' });
    const service = await as('bank', ['service']);
    const [{ node, lease }] = await service.dispatch('ClaimSteps', { component: 'b' });
    await service.dispatch('CompleteStep', { instance, node, lease, outputs: { b: 2 } });
    expect(await result).to.deep.include({ state: 'finished', data: { a: 1, b: 2 } });
  });
});
