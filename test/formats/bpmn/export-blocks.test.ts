import { expect } from 'chai';
import { newestOf } from '../../../src/domain/process/versions/template.js';
import { Findings, readDefinitions } from '../../../src/formats/bpmn/document.js';
import { ownStructure } from '../../../src/formats/bpmn/own-structure.js';
import { writeBpmn } from '../../../src/formats/bpmn/writing/export.js';
import { Layout } from '../../../src/formats/bpmn/writing/layout.js';
import { figureOf } from '../../../src/formats/bpmn/writing/translation.js';
import { treeOf } from '../../../src/formats/graph-tree.js';
import { claim } from '../../support/all-blocks.js';
import { TemplateBench, unlessRefused } from '../../support/bench.js';
import { comparable, imported } from '../../support/bpmn.js';
import { schemaErrors } from '../../support/bpmn-schema.js';
import { forAll, forAllAsync, tally } from '../../support/dice.js';
import { codesOf } from '../../support/failure.js';
import { choice, outline, steps } from '../../support/outlines.js';
import { randomBlockChange, randomBlocks } from '../../support/random-blocks.js';

const exportOf = ({ state, graph }) =>
  writeBpmn({ ...newestOf(state), elements: newestOf(state).data, graph });

function changedTemplate(dice) {
  const template = new TemplateBench(randomBlocks(dice, 10, true));
  for (let n = 0; n < 5; n++)
    unlessRefused(() => template.change(randomBlockChange(dice, template.graph, `x${n}`, true)));
  return template;
}

function sameShape(graph) {
  const { nodes, edges } = comparable(graph);
  const rank = (owner) => graph.nodes.findIndex(({ id }) => id === owner);
  return { nodes: nodes.map((node) => ({ ...node, owner: rank(node.owner) })), edges };
}

async function structureIn(xml) {
  const { rootElements } = await readDefinitions(Buffer.from(xml), new Findings());
  return ownStructure(rootElements.find(({ $type }) => $type === 'bpmn:Process'));
}

describe('exporting sections, handlers, exits and stages', () => {
  it("gives the same process back on import, and is valid by the OMG's schema", async () => {
    const [met, files] = [tally(), []];
    await forAllAsync(40, async (dice) => {
      const template = changedTemplate(dice);
      const { xml } = exportOf(template);
      expect(sameShape((await imported(xml)).graph)).to.deep.equal(sameShape(template.graph));
      for (const feature of new Set(xml.match(/\w+(?=EventDefinition)|triggeredByEvent|inclusiveGateway/g)))
        met[feature]++;
      files.push(xml);
    });
    expect(Object.keys(met)).to.have.lengthOf(6);
    expect(await schemaErrors(...files.slice(0, 40))).to.deep.equal([]);
  });

  it('keeps keys that cannot be IDs, odd names, and what a handler writes', async () => {
    const branches = [
      { label: 'a', key: 'Pay', condition: 'why = "a  b"', flow: [{ throw: ' <"\n', key: 'ä b' }] },
      { label: 'b', key: 'flow_b', default: true, flow: [] },
    ];
    const handler = {
      error: '*',
      label: 'Any\tone',
      writes: ['why'],
      outputs: { why: 'error.code' },
      keepResult: true,
    };
    const flow = [
      { step: 'Pay', key: 'Pay', on: [{ ...handler, key: '1st', flow: steps('Same') }] },
      { choice: 'C', many: true, branches },
      { ...choice('D', {}), branches: [{ label: 'a', key: 'flow_b', flow: steps('Same') }] },
    ];
    const template = new TemplateBench(
      outline(flow, { data: [{ name: 'why', type: 'string', input: true }] }),
    );
    const { xml } = exportOf(template);
    expect(await schemaErrors(xml)).to.deep.equal([]);
    expect(sameShape((await imported(xml)).graph)).to.deep.equal(sameShape(template.graph));
  });

  it('warns where another engine would differ', () => {
    expect(codesOf(exportOf(new TemplateBench(claim)).report)).to.deep.equal([
      'FAILURE_HANDLERS',
      'UNCAUGHT_ERRORS',
      'MANUAL_INCLUSIVE',
      'JUMPS',
    ]);
  });

  it('keeps shapes apart and inside their sub-processes, with square flows that cross none', () => {
    const meets = (a, b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    const holds = (a, b) =>
      a.x < b.x && a.y < b.y && b.x + b.width < a.x + a.width && b.y + b.height < a.y + a.height;
    const isIn = ({ parent }, outer) => parent !== undefined && (parent === outer || isIn(parent, outer));
    forAll(40, (dice) => {
      const { graph } = changedTemplate(dice);
      const figure = figureOf(graph, treeOf(graph));
      const { boxes, routes } = new Layout(figure);
      const faults = [];
      for (const shape of figure.shapes) {
        const box = boxes.get(shape);
        for (const other of figure.shapes) {
          if (other === shape || isIn(shape, other) || shape.attachedTo === other) continue;
          const isFine = isIn(other, shape)
            ? holds(box, boxes.get(other))
            : meets(box, boxes.get(other)) === (other.attachedTo === shape);
          if (!isFine) faults.push([shape.id, other.id]);
        }
        for (const flow of figure.flows.filter(({ edge }) => edge?.type !== 'sync')) {
          const points = routes.get(flow);
          points.slice(1).forEach(([x, y], n) => {
            const [u, v] = points[n];
            const line = {
              x: Math.min(x, u),
              y: Math.min(y, v),
              width: Math.abs(x - u),
              height: Math.abs(y - v),
            };
            const isFine = isIn(flow.from, shape) ? holds(box, line) : !meets(box, line);
            if (!isFine || (x !== u && y !== v)) faults.push([shape.id, flow.from.id, flow.to.id]);
          });
        }
      }
      expect(faults).to.deep.equal([]);
      const drawn = figure.shapes.map(({ node }) => node);
      expect(drawn).to.include.members(graph.nodes.slice(0, -1).filter(({ name }) => name));
    });
  });
});

describe('the outline that an export carries', () => {
  const { xml } = exportOf(new TemplateBench(claim));
  const TASK = /<bpmn:task [^]*?<\/bpmn:task>/;
  const changed = (pattern, replacement) => {
    expect(xml.replace(pattern, replacement)).not.to.equal(xml);
    return structureIn(xml.replace(pattern, replacement));
  };

  it('outlasts a new layout, another order, and defaults that are spelled out', async () => {
    const own = await structureIn(xml);
    expect(own.on[0]).to.include({ error: 'WITHDRAWN', label: 'Withdrawn' });
    expect(await changed(/ x="/g, ' x="1')).to.deep.equal(own);
    expect(await changed(new RegExp(`(${TASK.source})([^]*)(</bpmn:process>)`), '$2$1$3')).to.deep.equal(own);
    expect(await changed(/<bpmn:boundaryEvent /g, '$&cancelActivity="true" ')).to.deep.equal(own);
  });

  const EDITS = {
    'a new name': ['name="Write"', 'name="Type"'],
    'another kind of task': [/bpmn:task\b/g, 'bpmn:userTask'],
    'a new task': ['</bpmn:process>', '<bpmn:task id="New" />$&'],
    'a flow that leads elsewhere': [/targetRef="\w+"/, 'targetRef="Node_2"'],
    'a new condition': [
      /name="fax" \/>/,
      'name="fax"><bpmn:conditionExpression>x</bpmn:conditionExpression></bpmn:sequenceFlow>',
    ],
    'another error code': ['errorCode="FRAUD"', 'errorCode="THEFT"'],
    'an end that no longer terminates': ['<bpmn:terminateEventDefinition />', ''],
    'a boundary event that no longer interrupts': ['<bpmn:boundaryEvent ', '$&cancelActivity="false" '],
    'a loop marker': ['</bpmn:task>', '<bpmn:standardLoopCharacteristics />$&'],
    'a lane': ['<bpmn:startEvent ', '<bpmn:laneSet><bpmn:lane id="L" name="lab" /></bpmn:laneSet>$&'],
    "a vendor's attribute": ['<bpmn:task ', '$&xmlns:v="urn:vendor" v:assignee="ada" '],
    "a vendor's extension": ['</graftwork:details>', '$&<v:listener xmlns:v="urn:vendor" />'],
  };
  it('is dropped after any edit of what the diagram means', async () => {
    for (const [edit, how] of Object.entries(EDITS)) expect(await changed(...how), edit).to.equal(undefined);
  });
});
