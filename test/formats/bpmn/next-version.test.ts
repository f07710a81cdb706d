import { expect } from 'chai';
import { openApp } from '../../support/app.js';
import { diagram } from '../../support/bpmn.js';
import { codesOf, failure } from '../../support/failure.js';
import { nodeNamed } from '../../support/outlines.js';

async function firstVersion(xml, changes = []) {
  const { app, s } = await openApp();
  const { id } = (await app.templates.importBpmn(s, Buffer.from(xml))).template;
  await app.templates.change(s, id, changes);
  const first = await app.templates.release(s, id);
  const next = (file) => app.templates.importBpmn(s, Buffer.from(file), { template: id, replaceDraft: true });
  return { app, s, id, first, next };
}

describe('a BPMN file as the next version', () => {
  const paths = 's p1 A p2 x1 C x2 e, p1 B p2, x1 D x2';
  const additions = [
    { type: 'AddDataElement', element: { name: 'n', type: 'integer' } },
    { type: 'AddDataEdge', node: 'A', access: 'write', element: 'n' },
    { type: 'AddSyncEdge', from: 'A', to: 'B' },
    { type: 'ChangeCondition', node: 'x1', label: 'C', condition: 'n > 5' },
    { type: 'ChangeCondition', node: 'x1', label: 'D', default: true },
  ];

  it('keeps the data, conditions and sync edges that were added in Graftwork', async () => {
    const { first, next } = await firstVersion(diagram(paths), additions);
    const { template, report } = await next(diagram(paths));
    expect([template.graph, template.elements, codesOf(report)]).to.deep.equal([
      first.graph,
      first.elements,
      ['CARRIED_OVER'],
    ]);
  });

  it('keeps the condition of a flow that is renamed', async () => {
    const { next } = await firstVersion(diagram(paths), additions);
    const { edges } = (await next(diagram(paths).replace('id="x1_C"', 'id="x1_C" name="Big"'))).template
      .graph;
    expect(edges.find(({ label }) => label === 'Big').condition).to.equal('n > 5');
  });

  it('takes handlers and crossing flows from the file', async () => {
    const crossing = 's p1 A p2 C p4 e, p1 B p3 D p4, p2 p3';
    const { next } = await firstVersion(diagram(crossing), additions.slice(0, 2));
    const b = '<boundaryEvent id="b" attachedToRef="A"><errorEventDefinition/></boundaryEvent>';
    const { template, report } = await next(diagram('s p1 A C p4 e, p1 B D p4, b A', { b }));
    expect(template.graph.edges.map(({ type }) => type))
      .to.include('handler')
      .and.not.include('sync');
    expect(template.graph.nodes.find(({ key }) => key === 'A').writes).to.have.length(1);
    expect(codesOf(report)).not.to.include('NOT_KEPT');
  });

  it('warns of those that no longer fit', async () => {
    const { next } = await firstVersion(diagram(paths), additions);
    const { report } = await next(diagram('s A B x1 C x2 e, x1 D x2, x1 E x2'));
    expect(
      report.entries.flatMap(({ code, message }) => (code === 'NOT_KEPT' ? message : [])).join(' '),
    ).to.match(/sync edge from "A".*"x1".* had conditions/);
  });

  it("takes the file's own conditions over that data, and warns of a mistyped one in an export", async () => {
    const { app, s, id, next } = await firstVersion(diagram(paths), additions);
    const { xml } = await app.templates.exportBpmn(s, id);
    const custom = {
      x1: '<exclusiveGateway id="x1" default="x1_D"/>',
      x1_C: '<conditionExpression>n = 9</conditionExpression>',
    };
    const { graph } = (await next(diagram(paths, custom))).template;
    expect(graph.edges.flatMap(({ condition }) => condition ?? [])).to.deep.equal(['n = 9']);
    expect(codesOf((await next(xml.replace(/>n \S+ 5/, '>m = 5'))).report)).to.include.members([
      'MANUAL_DECISION',
      'NOT_KEPT',
    ]);
  });

  it('is refused if a condition that it takes over would let a loop spin', async () => {
    const { next } = await firstVersion(diagram('s A x1 B x2 e, x2 x1'), [
      ...additions.slice(0, 2),
      { type: 'ChangeCondition', node: 'x2', condition: 'n > 5' },
    ]);
    await failure(next(diagram('s A x1 x2 e, x2 x1')), 'INVALID_INPUT', /could go round/);
  });

  it('keeps a made-up label, so that an instance that has decided can move', async () => {
    const { app, s, id, next } = await firstVersion(diagram(paths));
    const instance = (await app.instances.start(s, id)).id;
    for (const step of 'AB') await app.instances.completeStep(s, instance, step);
    await app.instances.decide(s, instance, 'x1', 'C');
    await next(diagram(paths.replace('C', 'N C')));
    await app.templates.release(s, id);
    expect((await app.instances.migrate(s, id, { toVersion: 2 })).migrated).to.deep.equal([instance]);
    expect(nodeNamed(await app.instances.get(s, instance), 'N').state).to.equal('ACTIVATED');
  });

  it('keeps the keys of copies when another way into their tail gets a new flow', async () => {
    const tangle = 's x1 A x2 C D e, x1 B T D, x2 T';
    const { first, next } = await firstVersion(diagram(tangle));
    const copies = ({ graph }) =>
      graph.nodes.filter(({ name }) => name === 'T').map(({ id, key }) => [id, key]);
    expect(copies((await next(diagram(tangle.replace('B T', 'B z T')))).template)).to.deep.equal(
      copies(first),
    );
  });
});
