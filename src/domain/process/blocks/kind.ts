import { conditionsOf, type Block } from '../model/model.js';
import {
  contains,
  decisionAt,
  stepAt,
  type Node,
  type Part,
  type Range,
  type Sequence,
  type Spot,
} from '../model/nodes.js';
import type { NodeState } from '../running/run.js';
import type { Building, Details, Moves, Shape, Standing } from './ports.js';

export type Border = Pick<Spot, 'type' | 'name'>;
export type Fault = [code: string, complaint: string];
export type FlowChange = (flow: Block[], index: number) => Block[];

/** A set that holds everything: what is sure at a place that no run reaches. */
export const NEVER = -1n;

/** What is known so far of the facts that are sure along a process. Each fact is a bit. */
export interface Facts {
  structure: Shape;
  before(node: number): bigint;
  /** The same, but also for a step that has been cancelled since. */
  entering(node: number): bigint;
  after(node: number): bigint;
  /** What is sure at every exit that may lead to a node. */
  arrivals(node: number): bigint;
  /** True for a node that will not run. */
  isOut(node: number): boolean;
  /** The facts that say that these nodes are over. */
  over(range: Range): bigint;
  /** The labels of a decision that stands. */
  decision(node: number): string[] | undefined;
}

/** The ways out of a flow, by the node that each leads to, with its qualities. */
export type Ways = Map<number, number>;
/** The way on to what follows. */
export const ON = 0;
/** The way of a throw that nothing catches. */
export const ABORT = -1;
/** It can be taken without meeting a step or a person's decision. */
export const FREE = 1;
/** No exit in a branch beside it is bound to come first. */
export const DEPENDABLE = 2;

export interface Survey {
  structure: Shape;
  waysOutOf(sequence: Sequence): Ways;
  complain(node: number, ...fault: Fault): void;
}

/** All that the engine knows of one kind of block. */
export interface Kind<B, Outline> {
  /** As messages call it. */
  noun: string;
  /** An outline with one of these fields is of this kind. */
  marks: string[];
  build(outline: Outline, builder: Building): B;

  parts(block: B): Part[];
  withFlows(block: B, change: FlowChange): B;
  /** Its first node, and its last if that is another. */
  borders(block: B): [Border, Border?];
  /** Its control edges, besides those along its flows. */
  links?(block: B): [from: number, to: number][];

  /** All that one of its nodes waits for is over. By default, the node is passed. */
  enter?(node: Node, execution: Moves, block: B): void;
  /** Carries out the decision at one of its nodes. */
  take?(node: Node, labels: string[], execution: Moves, block: B, details?: Details): void;
  /** One of its flows has come to its end. True if the block itself sees to what follows. */
  ended?(sequence: Sequence, execution: Moves, block: B): boolean;
  /** Goes round, if a change has left nothing more to do in this pass. */
  resume?(block: B, execution: Moves): void;

  /** The state that users see, where that says more than the node's own. */
  shown?(node: Node, execution: Standing, block: B): NodeState | undefined;

  /** What is sure on reaching one of its nodes, if that is not all that is sure after those before it. */
  sureBefore?(node: Node, facts: Facts, block: B): bigint | undefined;
  /** What is sure once the block is left, if that is not what is sure after its last node. */
  sureAfter?(block: B, atLast: bigint, facts: Facts): bigint;
  /** What is sure once a node in one of its flows is over, given what is if the flow runs. */
  vouch?(sequence: Sequence, ifRun: bigint, facts: Facts, block: B): bigint;
  /** It also reports what is wrong with the block's shape. */
  ways(block: B, survey: Survey): Ways;
}

export function allOf(sets: bigint[]): bigint {
  return sets.reduce((a, b) => a & b, NEVER);
}

export function anyOf(sets: bigint[]): bigint {
  return sets.reduce((a, b) => a | b, 0n);
}

/** A node that may be passed over vouches for what was sure before, and for what would be passed over with it. */
export function unsure(before: bigint, ifRun: bigint, facts: Facts, range: Range): bigint {
  return before | (ifRun & facts.over(range));
}

/** Adds ways that are reached with the qualities in `mask`. */
export function addWays(ways: Ways, more: Iterable<[number, number]>, mask = -1): Ways {
  for (const [target, qualities] of more) ways.set(target, (ways.get(target) ?? 0) | (qualities & mask));
  return ways;
}

/** The ways of a block to which exits lead: those exits are ways on. */
export function leftAt(end: number, ways: Ways): Ways {
  const leaving = ways.get(end);
  ways.delete(end);
  return leaving === undefined ? ways : addWays(ways, [[ON, leaving]]);
}

/** A block that has been entered runs until it is left, or cut short. */
export function shownWhileInside(node: Node, end: number, standing: Standing): NodeState | undefined {
  if (standing.stateOf(node.id) !== 'COMPLETED') return undefined;
  const atEnd = standing.stateOf(end);
  return atEnd === 'NOT_ACTIVATED' ? 'RUNNING' : atEnd === 'SKIPPED' ? 'CANCELLED' : undefined;
}

export function mayWait({ structure }: Survey, range: Range): boolean {
  return structure.nodesIn(range).some((node) => {
    const decision = decisionAt(node);
    return decision
      ? conditionsOf(decision).length === 0
      : node.type === 'step' && !(stepAt(node)?.compute ?? stepAt(node)?.send);
  });
}

/**
 * The ways out of branches that may run side by side. A branch that always ends in an exit may come first for
 * good: if it waits for nobody, or if another branch waits for it.
 */
export function waysSideBySide(sequences: Sequence[], survey: Survey): Ways[] {
  const branches = sequences.map((sequence) => ({ sequence, ways: survey.waysOutOf(sequence) }));
  const leaving = branches.filter(({ ways }) => !ways.has(ON)).map(({ sequence }) => sequence);
  if (leaving.length === 0) return branches.map(({ ways }) => ways);
  const { structure } = survey;
  const hasty = leaving.find((sequence) => !mayWait(survey, sequence));
  const isAwaited = leaving.some((sequence) =>
    structure.nodesIn(sequence).some(({ syncOut }) => syncOut.length > 0),
  );
  return branches.map(({ sequence, ways }) => {
    const waits = ({ syncIn }: Node) => syncIn.some((id) => !contains(sequence, structure.node(id)));
    const hasRival = leaving.some((other) => other !== sequence);
    const isOvertaken =
      (hasty && hasty !== sequence) ?? (hasRival && isAwaited && structure.nodesIn(sequence).some(waits));
    return isOvertaken ? addWays(new Map(), ways, ~DEPENDABLE) : ways;
  });
}
