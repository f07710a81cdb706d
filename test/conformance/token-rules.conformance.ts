import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BpmnModdle } from 'bpmn-moddle';
import { expect } from 'chai';
import { readExecutables } from '../../src/formats/bpmn/import.js';
import { executed } from '../support/bpmn.js';
import { fileOf, runBeside } from '../support/diagrams.js';
import { forAll, tally } from '../support/dice.js';
import { Tokens } from '../support/tokens.js';
import { corpus } from './corpus.js';

const folder = corpus('models');
const files = readdirSync(folder, { recursive: true })
  .filter((path) => /\.(bpmn|xml)$/.test(path))
  .sort();

const is = (element, type) => element.$instanceOf(`bpmn:${type}`);
const has = (event, type) => event.eventDefinitions?.some((each) => is(each, `${type}EventDefinition`));
const orReport = (error) => (error.report ? error : Promise.reject(error));

const isAwaited = (element) =>
  is(element, 'ReceiveTask') ||
  (is(element, 'CatchEvent') &&
    ['Timer', 'Message', 'Signal', 'Conditional'].some((type) => has(element, type)));

const flowsAt = (element, end) => element.$parent.flowElements.filter((flow) => flow[end] === element);
const isRace = (element) => is(element, 'EventBasedGateway') && flowsAt(element, 'sourceRef').length > 1;

function kindOf(element) {
  if (flowsAt(element, 'targetRef').some(({ sourceRef }) => isRace(sourceRef))) return 'raced';
  if (is(element, 'SubProcess') && element.flowElements?.length > 0)
    return element.triggeredByEvent ? 'eventSub' : 'sub';
  if (is(element, 'EndEvent'))
    return has(element, 'Error') ? 'throw' : has(element, 'Terminate') ? 'terminate' : 'end';
  if (is(element, 'StartEvent')) return 'start';
  if (is(element, 'BoundaryEvent')) return 'boundary';
  if (is(element, 'ParallelGateway')) return 'parallel';
  if (is(element, 'InclusiveGateway')) return 'inclusive';
  return is(element, 'Gateway') || has(element, 'Link') ? 'exclusive' : 'task';
}

/**
 * The control flow of a process, in which people do and decide everything, and each wait is for a message of its own.
 * A call stands in as a task, an escalation as an error, and several starts as a choice. Every handler interrupts,
 * and compensation is left out.
 */
function diagramOf(process) {
  const [nodes, flows, ids] = [[], [], new Map()];
  const idOf = (part) => ids.get(part) ?? ids.set(part, `n${ids.size}`).get(part);
  const visit = (container, parent) => {
    const all = container.flowElements.filter(
      (each) => !each.isForCompensation && !(!is(each, 'ThrowEvent') && has(each, 'Compensate')),
    );
    const starts = all.filter((each) => is(each, 'StartEvent'));
    const own = all.filter((each) => is(each, 'SequenceFlow'));
    if (starts.length > 1) {
      const [start, choice] = [idOf({}), idOf({})];
      nodes.push({ id: start, kind: 'start', parent }, { id: choice, kind: 'exclusive', parent });
      flows.push(
        { id: idOf({}), from: start, to: choice },
        ...starts.map((each) => ({ id: idOf({}), from: choice, to: idOf(each) })),
      );
    }
    for (const element of all.filter((each) => is(each, 'FlowNode'))) {
      const [id, kind] = [
        idOf(element),
        starts.length > 1 && starts.includes(element) ? 'task' : kindOf(element),
      ];
      const error = element.eventDefinitions?.[0]?.errorRef?.errorCode;
      const isAny = has(element, 'Error') && !error && kind !== 'throw';
      const hasCode =
        kind === 'throw' || kind === 'boundary' || (kind === 'start' && container.triggeredByEvent);
      const trigger = isAwaited(element) && (hasCode || kind !== 'start') ? { message: `M${id}` } : undefined;
      const code = hasCode && !isAny && !trigger ? `E${idOf(error ?? element)}` : undefined;
      nodes.push({
        id,
        kind,
        parent,
        code,
        trigger,
        race: isRace(element),
        host: element.attachedToRef && idOf(element.attachedToRef),
      });
      if (/sub/i.test(kind)) visit(element, id);
      const nameOf = (event) => event.eventDefinitions[0].name;
      if (has(element, 'Link') && is(element, 'ThrowEvent')) {
        const target = all.find(
          (each) => has(each, 'Link') && is(each, 'CatchEvent') && nameOf(each) === nameOf(element),
        );
        flows.push({ id: idOf({}), from: id, to: idOf(target) });
      }
    }
    for (const flow of own) {
      const { sourceRef: source, targetRef: target } = flow;
      const siblings = own.filter(({ sourceRef }) => sourceRef === source);
      const isAsked =
        siblings.length > 1 &&
        !/^(exclusive|parallel)$/.test(kindOf(source)) &&
        siblings.some((each) => each.conditionExpression?.body);
      const isChoice = isAsked && !is(source, 'Gateway') && !isInclusive(source);
      if (isChoice && flow === siblings[0]) {
        nodes.push({ id: `${idOf(source)}x`, kind: 'exclusive', parent });
        flows.push({ id: idOf({}), from: idOf(source), to: `${idOf(source)}x` });
      }
      flows.push({
        id: idOf(flow),
        from: idOf(source) + (isChoice ? 'x' : ''),
        to: idOf(target),
        condition: isAsked && !isChoice ? '?' : undefined,
      });
    }
  };
  /** Conditional flows out of a task are a choice of one, unless the process has a join for several. */
  const isInclusive = (source) => source.$parent.flowElements.some((each) => is(each, 'InclusiveGateway'));
  visit(process);
  return { nodes, flows };
}

async function processesIn(bytes) {
  const { rootElement } = await new BpmnModdle().fromXML(bytes.toString());
  const all = rootElement.rootElements.filter((each) => is(each, 'Process') && each.flowElements?.length > 0);
  return all.some(({ isExecutable }) => isExecutable) ? all.filter(({ isExecutable }) => isExecutable) : all;
}

describe('the control flow of models from public projects', () => {
  it('offers after each move what the token rules do', async function () {
    this.timeout(600_000);
    const met = tally();
    for (const path of files) {
      const bytes = readFileSync(join(folder, path));
      const group = (await readExecutables(bytes).catch(orReport)).report ? 'with stand-ins' : 'as they are';
      const refusals = [];
      for (const diagram of (await processesIn(bytes)).map(diagramOf)) {
        const template = await executed(fileOf(diagram)).catch(orReport);
        if (template.report)
          refusals.push(template.report.entries.find(({ severity }) => severity === 'error'));
        else
          forAll(5, (dice) => {
            const options = { entries: template.entries, most: 40, context: path };
            met[`${group}: moves`] += runBeside(dice, template.start(), new Tokens(diagram), options).length;
          });
      }
      met[`${group}: ${refusals[0]?.code ?? 'alike'}`]++;
      if (refusals[0]) console.log(`refused ${group}  ${path}: ${refusals[0].message}`);
      if (group === 'as they are') expect(refusals, path).to.deep.equal([]);
    }
    console.log({ ...met });
    expect(met['as they are: alike']).to.be.above(120);
  });
});
