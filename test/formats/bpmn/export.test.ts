import { expect } from 'chai';
import { newestOf } from '../../../src/domain/process/versions/template.js';
import { writeBpmn } from '../../../src/formats/bpmn/writing/export.js';
import { Layout } from '../../../src/formats/bpmn/writing/layout.js';
import { figureOf } from '../../../src/formats/bpmn/writing/translation.js';
import { treeOf } from '../../../src/formats/graph-tree.js';
import { mapBlocks } from '../../../src/formats/outline-tree.js';
import { openApp } from '../../support/app.js';
import { TemplateBench, unlessRefused } from '../../support/bench.js';
import { comparable, diagram, imported } from '../../support/bpmn.js';
import { schemaErrors } from '../../support/bpmn-schema.js';
import { forAll, forAllAsync, tally } from '../../support/dice.js';
import { codesOf, failure } from '../../support/failure.js';
import {
  between,
  choice,
  loop,
  outline,
  parallel,
  randomFlow,
  releasedTemplate,
  statesOf,
  steps,
} from '../../support/outlines.js';
import { randomChange, randomOutline } from '../../support/random-changes.js';
import { activity, component, id, operation, release } from '../../support/repository.js';

const xmlOf = (template) =>
  writeBpmn({ ...newestOf(template.state), elements: newestOf(template.state).data, graph: template.graph })
    .xml;

function randomTemplate(dice) {
  const source = randomOutline(dice, 9, true);
  source.flow = mapBlocks(source.flow, (block) => {
    const dressed = {
      ...block,
      key: dice.pick([
        undefined,
        undefined,
        `k${dice.below(1e4)}-${block.step}`,
        `ä ${dice.below(1e4)} ${block.step}`,
      ]),
    };
    if (block.step)
      return {
        ...dressed,
        step: dice.pick([block.step, 'Same', ' <a>\n"&\u0007 ']),
        group: dice.pick([undefined, 'lab']),
      };
    if (block.loop && dice.chance(0.4)) return { ...dressed, repeatIf: 'a < 3' };
    if (!block.choice || dice.chance(0.5)) return dressed;
    return {
      ...dressed,
      branches: block.branches.map((branch, n) => ({
        ...branch,
        ...(n === 0 ? { default: true } : { condition: '= a > 1' }),
      })),
    };
  });
  const template =
    unlessRefused(() => new TemplateBench(source)) ?? new TemplateBench(randomOutline(dice, 9, true));
  for (let n = 0; n < 8; n++)
    unlessRefused(() => template.change(randomChange(dice, template.graph, `x${n}`, true)));
  return template;
}

describe('exporting BPMN', () => {
  it('gives the same process back on import', async () => {
    const met = tally();
    await forAllAsync(24, async (dice) => {
      const template = randomTemplate(dice);
      const xml = xmlOf(template);
      const again = await imported(xml);
      expect(comparable(again.graph)).to.deep.equal(comparable(template.graph));
      expect(newestOf(again.state).data).to.deep.equal(newestOf(template.state).data);
      for (const feature of ['"sync"', '"single"', 'conditionExpression'])
        if (xml.includes(feature)) met[feature]++;
    });
    expect(Math.min(met['"sync"'], met['"single"'], met.conditionExpression)).to.be.above(1);
  });

  it('does so without its extension, for a process that needs none', () =>
    forAllAsync(15, async (dice) => {
      const template = new TemplateBench(outline(randomFlow(dice, 12)));
      const stripped = xmlOf(template).replace(
        /<bpmn:extensionElements>[^]*?<\/bpmn:extensionElements>/g,
        '',
      );
      expect(comparable((await imported(stripped)).graph)).to.deep.equal(comparable(template.graph));
    }));

  it('lays it out without overlaps, and with flows that are square and cross no shape', () => {
    forAll(15, (dice) => {
      const { graph } = randomTemplate(dice);
      const { boxes, routes } = new Layout(figureOf(graph, treeOf(graph)));
      const meets = (a, b) =>
        a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
      const segments = [...routes]
        .filter(([{ edge }]) => edge?.type !== 'sync')
        .flatMap(([, points]) => points.slice(1).map(([x, y], n) => [x, y, ...points[n]]))
        .map(([x, y, u, v]) => ({
          x: Math.min(x, u),
          y: Math.min(y, v),
          width: Math.abs(x - u),
          height: Math.abs(y - v),
        }));
      const shapes = [...boxes.values()];
      expect(segments.filter(({ width, height }) => width > 0 && height > 0)).to.deep.equal([]);
      expect(
        shapes.filter((shape) =>
          [...shapes, ...segments].some((other) => other !== shape && meets(shape, other)),
        ),
      ).to.deep.equal([]);
    });
  });

  it("is valid by the OMG's schema, warns of sync edges, and carries bindings and node IDs", async () => {
    const { app, s } = await openApp();
    const parameters = [{ name: 'p', direction: 'in', type: 'integer' }];
    await release(
      app,
      s,
      component({ entries: { n: { type: 'json' } }, parameters }),
      operation(),
      activity(),
    );
    const bound = { step: 'A', activity: id(3), config: { n: { id: 4 } }, map: { p: 'a' } };
    const flow = [
      parallel([bound], steps('B')),
      { ...loop('L', steps('Same', 'Same')), repeatIf: 'a < 0' },
      choice('C', { x: [], y: [] }),
    ];
    const source = outline(flow, {
      description: 'a < b',
      data: [{ name: 'a', type: 'integer', input: true }],
      sync: [{ from: 'A', to: 'B' }],
    });
    const template = await releasedTemplate(app, s, source);
    const { xml, report } = await app.templates.exportBpmn(s, template.id);
    expect(codesOf(report)).to.deep.equal(['SYNC_EDGES', 'DATA', 'BINDINGS']);

    expect(await schemaErrors(xml)).to.deep.equal([]);
    const again = await app.templates.importBpmn(s, Buffer.from(xml), { template: template.id });
    expect(again.template).to.deep.equal({ ...template, version: 2, state: 'draft' });
  });
});

describe('a diagram that is edited in its tool', () => {
  it('becomes the next version, to which the running instances migrate', async () => {
    const { app, s } = await openApp();
    const { template } = await app.templates.importBpmn(s, Buffer.from(diagram('s A B e')));
    await app.templates.release(s, template.id);
    const { id: instance } = await app.instances.start(s, template.id);
    await app.instances.completeStep(s, instance, 'A');
    await app.instances.change(s, instance, [between(['B'], [])]);
    const edited = () =>
      app.templates.importBpmn(s, Buffer.from(diagram('s A N B e', { A: '<task id="A" name="Renamed"/>' })), {
        template: template.id,
      });
    await edited();
    await failure(edited(), 'INVALID_STATE', /already has a draft/);
    await app.templates.release(s, template.id);
    await app.instances.migrate(s, template.id, { toVersion: 2 });
    expect(statesOf(await app.instances.get(s, instance))).to.deep.equal({
      Renamed: 'COMPLETED',
      N: 'ACTIVATED',
    });
    expect((await app.instances.exportBpmn(s, instance)).xml).to.contain('name="X"');
  });
});
