import { plain } from '../../json.js';
import type { CheckReport } from '../../report.js';
import { isOpen, stateOf, type NodeState, type Run, type Work } from '../running/run.js';
import {
  conditionsOf,
  EXIT,
  REPEAT,
  type Binding,
  type DataEdge,
  type Process,
  type Values,
} from './model.js';
import { decisionAt, isWayBack, type Gap, type Node, type NodeType } from './nodes.js';
import type { Destination, Trigger } from './outline.js';
import { termsOf, type StepTerms } from './step-terms.js';
import { structureOf, type Structure } from './structure.js';

export interface GraphNode extends StepTerms {
  id: number;
  type: NodeType;
  name: string;
  key?: string;
  /** The other end of the node's block. */
  partner?: number;
  /** For a stage or handler: the first node of its block, which is the start node for a handler of the process. */
  owner?: number;
  /** What a handler catches. */
  trigger?: Trigger;
  /** A handler's own, which is also its name. */
  label?: string;
  /** Where an exit leads, as it was written. */
  exit?: Destination;
  group?: string;
  reads?: DataEdge[];
  writes?: DataEdge[];
  activity?: Binding;
  /** A worker's. */
  config?: Values;
  /** True for a choice or loop end that decides by its conditions. */
  automatic?: boolean;
  /** This and the following fields are an instance's. */
  state?: NodeState;
  /** The label that was chosen. */
  decision?: string;
  /** Those of an inclusive choice, which `decision` joins with commas. */
  decisions?: string[];
  /** Who started the step. */
  agent?: string;
  /** Why the step or condition failed. */
  error?: string;
  /** The token of its offer, while it is open. */
  offer?: string;
  /** What its terms gave, while it is open. */
  work?: Work;
}

export interface GraphEdge {
  from: number;
  to: number;
  /** `handler` leads from a block's first node to one of its handlers, and `exit` from an exit to where it goes on. */
  type: 'control' | 'sync' | 'loop' | 'handler' | 'exit';
  label?: string;
  /** A branch's. */
  key?: string;
  condition?: string;
  default?: boolean;
}

export interface Graph {
  nodes: GraphNode[];
  edges: GraphEdge[];
}

/** A change's verdict and, if it is possible, the graph after it with the IDs of the new steps. */
export interface Preview {
  report: CheckReport;
  graph?: Graph;
  nodes?: number[];
}

function nodeOf(node: Node, run?: Run): GraphNode {
  const { id, type, name, block } = node;
  const result: GraphNode = { id, type, name };
  // A block's key goes with its name; a parallel block has none, and keeps it on its split.
  if (name !== '' || type === 'andSplit') result.key = block?.key;
  if (block?.type === 'step') {
    Object.assign(result, {
      group: block.group,
      reads: block.reads,
      writes: block.writes,
      activity: block.activity,
      config: block.config,
      ...termsOf(block),
    });
  } else if (block) {
    result.partner = id === block.id ? block.end : block.id;
  }
  const decision = decisionAt(node);
  if (decision)
    Object.assign(result, {
      group: decision.group,
      automatic: conditionsOf(decision).length > 0 || undefined,
    });
  if (!run) return result;
  const record = run.nodes.get(id);
  const { label, agent, error } = record ?? {};
  const { offer, work } = record && isOpen(record) ? record : {};
  return { ...result, state: stateOf(run, id), decision: label, agent, error, offer, work };
}

function edgeOf(structure: Structure, gap: Gap): GraphEdge {
  const { from, to, index, sequence } = gap;
  const edge: GraphEdge = { from, to, type: isWayBack(gap) ? 'loop' : 'control' };
  const [block, { branch }] = [index === 0 ? sequence.owner?.block : undefined, sequence];
  if (block?.type === 'choice') {
    const chosen = block.branches[branch];
    return {
      ...edge,
      label: chosen?.label,
      condition: chosen?.condition?.expression,
      default: chosen?.default,
    };
  }
  if (block?.type === 'loop' && sequence.role === 'redo') {
    return { ...edge, label: REPEAT, condition: block.repeatIf?.expression };
  }
  return structure.node(from).type === 'loopEnd' ? { ...edge, label: EXIT } : edge;
}

/** With `run`, the nodes carry their states. */
export function graphOf(process: Process, run?: Run): Graph {
  const structure = structureOf(process);
  return plain({
    nodes: structure.nodes.map((node) => nodeOf(node, run)),
    edges: [
      ...structure.gaps.map((gap) => edgeOf(structure, gap)),
      ...process.sync.map((edge): GraphEdge => ({ ...edge, type: 'sync' })),
    ],
  });
}

export interface GraphPart {
  nodes: number[];
  edges: Pick<GraphEdge, 'from' | 'to' | 'type'>[];
}

/** The nodes and edges of one process that another lacks. */
function lacking(process: Process, other: Process): GraphPart {
  const edgesOf = (of: Process): GraphPart['edges'] => [
    ...structureOf(of).gaps.map(
      (gap) => ({ from: gap.from, to: gap.to, type: isWayBack(gap) ? 'loop' : 'control' }) as const,
    ),
    ...of.sync.map(({ from, to }) => ({ from, to, type: 'sync' }) as const),
  ];
  const keyOf = ({ from, to, type }: GraphEdge) => `${from} ${to} ${type}`;
  const known = new Set(edgesOf(other).map(keyOf));
  return {
    nodes: structureOf(process).nodes.flatMap(({ id }) => (structureOf(other).find(id) ? [] : id)),
    edges: edgesOf(process).filter((edge) => !known.has(keyOf(edge))),
  };
}

/** What an editor must draw and erase. */
export interface GraphDifference {
  added: GraphPart;
  removed: GraphPart;
}

export function difference(before: Process, after: Process): GraphDifference {
  return { added: lacking(after, before), removed: lacking(before, after) };
}
