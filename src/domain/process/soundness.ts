import { repeated } from '../collections.js';
import { LimitExceededException } from '../errors.js';
import { MAX_NESTING, MAX_NODES } from '../limits.js';
import { problem, type ReportEntry } from '../report.js';
import type { ValueType } from '../values.js';
import {
  allBlocks,
  conditionsOf,
  flowsOf,
  labelsOf,
  type Block,
  type Choice,
  type DataElement,
  type Process,
  type Step,
  type SyncEdge,
} from './model.js';
import { executionOrder, inParallelBranches, placeAs, scopeOf } from './precedence.js';
import { capitalised, decisionAt, mention, structureOf, type Node, type Structure } from './structure.js';

function requireWithinLimits({ nodes, depth, process }: Structure): void {
  const measures = [
    ['nodes', nodes.length, MAX_NODES],
    ['sync edges', process.sync.length, MAX_NODES],
    ['data elements', process.data.length, MAX_NODES],
    ['levels of nesting', depth, MAX_NESTING],
  ] as const;
  for (const [what, count, limit] of measures) {
    if (count > limit)
      throw new LimitExceededException(`The process would have ${count} ${what}; the limit is ${limit}.`);
  }
}

export function syncEdgeProblems(structure: Structure, { from, to }: SyncEdge): ReportEntry[] {
  const [source, target] = [structure.node(from), structure.node(to)];
  const [a, b] = [placeAs(structure, source, 'pred'), placeAs(structure, target, 'succ')];
  const refuse = (code: string, why: string) => [
    problem(code, `The sync edge from ${mention(source)} to ${mention(target)} ${why}`, [from, to]),
  ];
  if (scopeOf(a) !== scopeOf(b)) {
    return refuse(
      'SCOPE',
      "crosses a loop's border. Lead it into the loop's start or out of the loop's end.",
    );
  }
  return inParallelBranches(a, b)
    ? []
    : refuse('SYNC_NOT_PARALLEL', 'does not join two branches of a parallel block.');
}

function cycleProblems(structure: Structure): ReportEntry[] {
  const free = new Set(executionOrder(structure));
  const held = (id: number) => !free.has(structure.node(id));
  // Each node that is held waits for another one, so going backwards ends in a cycle.
  const path = new Set<Node>();
  let node = structure.nodes.find(({ id }) => held(id));
  while (node && !path.has(node)) {
    path.add(node);
    node = structure.find([...node.syncIn, ...node.previous].find(held) ?? 0);
  }
  if (path.size === 0) return [];
  const cycle = [...path].slice(node ? [...path].indexOf(node) : 0).reverse();
  const message = `Sync edges close a cycle, in which these nodes would wait for each other: ${cycle.slice(0, 10).map(mention).join(', ')}.`;
  return [
    problem(
      'CYCLE',
      message,
      cycle.map(({ id }) => id),
    ),
  ];
}

/** What would let an instance get stuck. Every change relies on there being none before it. */
export function controlFlowProblems(process: Process): ReportEntry[] {
  const structure = structureOf(process);
  requireWithinLimits(structure);
  if (process.sync.length === 0) return [];
  return [
    ...process.sync.flatMap((edge) => syncEdgeProblems(structure, edge)),
    ...repeated(process.sync.map(({ from, to }) => `node ${from} to node ${to}`)).map((edge) =>
      problem('DUPLICATE_SYNC_EDGE', `The sync edge from ${edge} is there twice.`),
    ),
    ...cycleProblems(structure),
  ];
}

/** True if every way through the flow meets a node that waits for someone. */
function mustWait(flow: Block[]): boolean {
  return flow.some((block) => {
    if (block.type === 'step') return true;
    if (block.type === 'parallel') return block.branches.some(mustWait);
    if (conditionsOf(block).length === 0) return true;
    return block.type === 'loop' ? mustWait(block.body) : flowsOf(block).every(mustWait);
  });
}

type Fault = [code: string, complaint: string];

function* choiceFaults(choice: Choice): Generator<Fault> {
  for (const label of repeated(labelsOf(choice)))
    yield ['DUPLICATE_LABEL', `has two branches labelled "${label}".`];
  const defaults = choice.branches.filter((branch) => branch.default);
  if (defaults.length > 1) yield ['CONDITIONS', 'has more than one default branch.'];
  if (defaults.some(({ condition }) => condition))
    yield ['CONDITIONS', 'has a condition on its default branch.'];
  if (conditionsOf(choice).length === 0) return;
  for (const { label } of choice.branches.filter((branch) => !branch.condition && !branch.default)) {
    yield [
      'CONDITIONS',
      `decides by conditions, so its branch "${label}" needs one, or must be the default.`,
    ];
  }
}

function flowsInto(source: ValueType, target: ValueType): boolean {
  return source === target || target === 'json' || (source === 'integer' && target === 'float');
}

function* stepFaults(step: Step, elements: Map<string, DataElement>): Generator<Fault> {
  for (const verb of ['reads', 'writes'] as const) {
    const edges = step[verb] ?? [];
    const names = edges.map(({ element, parameter }) =>
      verb === 'reads' ? (parameter?.name ?? element) : element,
    );
    const keys = edges.map(({ element, parameter }) => parameter?.name ?? element);
    for (const name of new Set([...repeated(names), ...repeated(keys)])) {
      yield ['DUPLICATE_DATA_EDGE', `${verb} "${name}" twice.`];
    }
    for (const { element, parameter } of edges) {
      const type = elements.get(element)?.type;
      if (!type) yield ['UNKNOWN_DATA', `${verb} "${element}", which is not declared under data.`];
      else if (
        parameter &&
        !(verb === 'reads' ? flowsInto(type, parameter.type) : flowsInto(parameter.type, type))
      ) {
        yield [
          'PARAMETER_TYPE',
          `maps its ${parameter.type} parameter "${parameter.name}" to the ${type} "${element}".`,
        ];
      }
    }
  }
}

function* nodeFaults(node: Node, elements: Map<string, DataElement>): Generator<Fault> {
  if (node.block?.type === 'step') yield* stepFaults(node.block, elements);
  const decision = decisionAt(node);
  if (!decision) return;
  if (decision.type === 'choice') yield* choiceFaults(decision);
  else if (decision.repeatIf && !mustWait([...decision.body, ...decision.redo])) {
    yield [
      'LOOP_COULD_SPIN',
      'decides by itself, and could go round without waiting for anyone. Put a step in it.',
    ];
  }
  for (const name of new Set(conditionsOf(decision).flatMap(({ reads }) => reads))) {
    if (!elements.has(name))
      yield ['UNKNOWN_DATA', `has a condition on "${name}", which is not declared under data.`];
  }
}

/** What is wrong with keys, labels, conditions and data declarations. A list of changes may pass through these. */
export function declarationProblems(process: Process): ReportEntry[] {
  const elements = new Map(process.data.map((element) => [element.name, element]));
  const entries = [
    ...repeated(process.data.map(({ name }) => name)).map((name) =>
      problem('DUPLICATE_DATA', `The data element "${name}" is declared twice.`, [name]),
    ),
    ...repeated(allBlocks(process.flow).flatMap(({ key }) => key ?? [])).map((key) =>
      problem('DUPLICATE_KEY', `Two blocks have the key "${key}".`, [key]),
    ),
  ];
  for (const node of structureOf(process).nodes) {
    for (const [code, complaint] of nodeFaults(node, elements)) {
      entries.push(problem(code, `${capitalised(mention(node))} ${complaint}`, [node.id]));
    }
  }
  return entries;
}
