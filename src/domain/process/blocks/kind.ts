import type { Builder } from '../model/builder.js';
import type { Block } from '../model/model.js';
import type { Node, Part, Range, Sequence, Spot } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';
import type { Details, Execution } from '../running/execution.js';

export type Border = Pick<Spot, 'type' | 'name'>;
export type Fault = [code: string, complaint: string];
export type FlowChange = (flow: Block[], index: number) => Block[];

/** A set that holds everything: what is sure at a place that no run reaches. */
export const NEVER = -1n;

/** What is known so far of the facts that are sure along a process. Each fact is a bit. */
export interface Facts {
  structure: Structure;
  before(node: number): bigint;
  after(node: number): bigint;
  /** The facts that say that these nodes are over. */
  over(range: Range): bigint;
  /** The labels of a decision that stands. */
  decision(node: number): string[] | undefined;
}

/** The ways out of a flow, each with whether it can be taken without meeting a step or a person's decision. */
export type Ways = Map<number, number>;
/** The way on to what follows. */
export const ON = 0;
export const FREE = 1;

export interface Survey {
  structure: Structure;
  waysOutOf(sequence: Sequence): Ways;
  complain(node: number, ...fault: Fault): void;
}

/** All that the engine knows of one kind of block. */
export interface Kind<B, Outline> {
  /** As messages call it. */
  noun: string;
  /** An outline with one of these fields is of this kind. */
  marks: string[];
  build(outline: Outline, builder: Builder): B;

  parts(block: B): Part[];
  withFlows(block: B, change: FlowChange): B;
  /** Its first node, and its last if that is another. */
  borders(block: B): [Border, Border?];

  /** All that one of its nodes waits for is over. By default, the node is passed. */
  enter?(node: Node, execution: Execution, block: B): void;
  /** Carries out the decision at one of its nodes. */
  take?(node: Node, labels: string[], execution: Execution, block: B, details?: Details): void;
  /** One of its flows has come to its end. True if the block itself sees to what follows. */
  ended?(sequence: Sequence, execution: Execution, block: B): boolean;
  /** Goes round, if a change has left nothing more to do in this pass. */
  resume?(block: B, execution: Execution): void;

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
