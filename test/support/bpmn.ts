import { TemplateBench } from './bench.js';
import { Oracle } from './oracle.js';
import { plain } from '../../src/domain/json.js';
import { readBpmn, readExecutables } from '../../src/formats/bpmn/import.js';

const KINDS = [
  [/^s\d?$/, 'startEvent'],
  [/^e\d?$/, 'endEvent'],
  [/^x\d+$/, 'exclusiveGateway'],
  [/^p\d+$/, 'parallelGateway'],
  [/^/, 'task'],
];
const kindOf = (id) => KINDS.find(([pattern]) => pattern.test(id))[1];

/** The flows of a text such as `s A x1 B e, x1 C e`: s and e are events, x1 and p1 gateways, and the rest tasks. */
export const flowsIn = (paths) =>
  paths.split(',').flatMap((path) =>
    path
      .trim()
      .split(' ')
      .map((id, n, ids) => [ids[n - 1], id])
      .slice(1),
  );

/** The elements of a process. `custom` replaces the XML of a node, or fills a flow such as `x1_B`. */
export function elements(paths, custom = {}) {
  const flows = flowsIn(paths);
  const nodes = [...new Set(flows.flat())].map(
    (id) => custom[id] ?? `<${kindOf(id)} id="${id}" name="${id}"/>`,
  );
  const idOf = ([from, to], n) =>
    `${from}_${to}${flows.findIndex((other) => `${other}` === `${[from, to]}`) < n ? n : ''}`;
  const lines = flows.map(
    (flow, n) =>
      `<sequenceFlow id="${idOf(flow, n)}" sourceRef="${flow[0]}" targetRef="${flow[1]}">${custom[idOf(flow, n)] ?? ''}</sequenceFlow>`,
  );
  return [custom.before ?? '', ...nodes, ...lines].join('\n');
}

export const definitions = (content) =>
  `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL" xmlns:g="urn:graftwork:bpmn:1" id="Definitions">${content}</definitions>`;

export const diagram = (paths, custom) =>
  definitions(`<process id="P" name="Test">${elements(paths, custom)}</process>`);

export async function imported(xml, wanted) {
  const { outline, facts, entries } = await readBpmn(Buffer.from(xml), wanted);
  return Object.assign(new TemplateBench(outline, facts), { entries });
}

/** The sequences of at most `most` step names with which a system can end. */
function sequences(initial, movesOf, hasEnded, most) {
  const [states, found] = [new Map([['', [initial, []]]]), new Set()];
  for (const [state, trace] of states.values()) {
    if (hasEnded(state)) found.add(trace.join(' '));
    for (const [next, name] of movesOf(state)) {
      const longer = name === undefined ? trace : [...trace, name];
      const key = JSON.stringify([next, longer]);
      if (longer.length <= most && !states.has(key)) states.set(key, [next, longer]);
    }
  }
  return [...found].sort();
}

export function sequencesOfGraph(graph, most = 7) {
  const oracle = new Oracle(graph);
  const move = (marking, action) =>
    action.verb === 'decide'
      ? [oracle.perform(marking, action).marking]
      : [oracle.perform(marking, { ...action, verb: 'complete' }).marking, oracle.byId.get(action.node).name];
  return sequences(
    oracle.initial(),
    (marking) => oracle.actions(marking).map((action) => move(marking, action)),
    (marking) => oracle.isFinished(marking),
    most,
  );
}

/** BPMN's own token rules on flows `[from, to]`. `kind` and `name` tell about a node, and `isChoice` about its split. */
export function sequencesOfDiagram(
  flows,
  { kind = kindOf, name = (id) => id, isChoice = (id) => kind(id) === 'exclusiveGateway' } = {},
  most = 7,
) {
  const numbers = (end, id) => flows.flatMap((flow, n) => (flow[end] === id ? n : []));
  const movesOf = (tokens) =>
    [...new Set(tokens)].flatMap((token) => {
      const node = flows[token][1];
      const taken = kind(node) === 'parallelGateway' ? numbers(1, node) : [token];
      if (!taken.every((each) => tokens.includes(each)) || tokens.length > 12) return [];
      const left = tokens.filter((each, n) => !taken.includes(each) || tokens.indexOf(each) < n);
      const ways = isChoice(node) ? numbers(0, node).map((out) => [out]) : [numbers(0, node)];
      return ways.map((put) => [[...left, ...put].sort(), /task/i.test(kind(node)) ? name(node) : undefined]);
    });
  return sequences(
    flows.flatMap(([from], n) => (kind(from) === 'startEvent' ? n : [])),
    movesOf,
    (tokens) => tokens.length === 0,
    most,
  );
}

/** A graph with its nodes numbered in order, since a new template has IDs of its own. */
export function comparable({ nodes, edges }) {
  const rank = (node) => nodes.findIndex((each) => each.id === node);
  return {
    nodes: nodes.map((node) => ({ ...node, id: rank(node.id), partner: rank(node.partner) })),
    edges: edges.map((edge) => ({ ...edge, from: rank(edge.from), to: rank(edge.to) })),
  };
}

export const CAMUNDA_7 = 'http://camunda.org/schema/1.0/bpmn';
export const CAMUNDA_8 = 'http://camunda.org/schema/zeebe/1.0';
export const FLOWABLE = 'http://flowable.org/bpmn';
export const ACTIVITI = 'http://activiti.org/bpmn';

/** An executable file in which the prefix `v` stands for a vendor's namespace. */
export const model = (vendor, paths, custom) =>
  Buffer.from(
    diagram(paths, custom)
      .replace('<definitions ', `<definitions xmlns:v="${vendor}" `)
      .replace('<process ', '<process isExecutable="true" '),
  );

export const node = (kind, id, attributes = '', extensions = '', content = '') =>
  `<${kind} id="${id}" ${attributes}><extensionElements>${extensions}</extensionElements>${content}</${kind}>`;

export const when = (condition, attributes = '') =>
  `<conditionExpression ${attributes}><![CDATA[${condition}]]></conditionExpression>`;

/** A template on the bench from a file's first executable process, with the outline and the report's entries. */
export async function executed(bytes) {
  const [{ outline, facts, entries }] = (await readExecutables(bytes)).processes;
  return Object.assign(new TemplateBench(outline, facts), { outline: plain(outline), facts, entries });
}
