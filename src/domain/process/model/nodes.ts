import { distinct } from '../../collections.js';
import { lastNodeOf, nameOf, type Block, type Choice, type Loop, type Process, type Step } from './model.js';

export type NodeType =
  | 'start'
  | 'end'
  | 'step'
  | 'andSplit'
  | 'andJoin'
  | 'xorSplit'
  | 'xorJoin'
  | 'loopStart'
  | 'loopEnd'
  | 'orSplit'
  | 'orJoin'
  | 'sectionStart'
  | 'sectionEnd'
  | 'stagesStart'
  | 'stagesEnd'
  | 'stage'
  | 'exit'
  | 'handler'
  /** Where a step and the flows of its handlers meet. */
  | 'merge';

/** One of a block's flows. */
export interface Part {
  role: 'top' | 'parallel' | 'choice' | 'body' | 'redo';
  blocks: Block[];
  /** The nodes before its first block and after its last. */
  entry: number;
  exit: number;
  /** True if it may run beside the block's other flows. */
  isConcurrent?: boolean;
  /** True if it may be run again, so that no sync edge can cross its border. */
  isScope?: boolean;
}

/** The top level, or a flow of a block, at its place. */
export interface Sequence extends Part {
  depth: number;
  /** Which of its block's flows it is. */
  branch: number;
  /** The block that it belongs to, and where that stands. */
  owner?: { block: Block; place: Place };
  /** In a `Structure`, its nodes at any depth are `nodes.slice(from, to)`. */
  from: number;
  to: number;
}

export type Range = Pick<Sequence, 'from' | 'to'>;

export interface Place {
  sequence: Sequence;
  index: number;
}

/** A node, as far as the tree of blocks tells. */
export interface Spot extends Place {
  id: number;
  type: NodeType;
  name: string;
  /** Absent for the start and end node, whose index lies just outside the top level's blocks. */
  block?: Block;
}

export interface Node extends Spot {
  /** Its index in `Structure.nodes`. */
  order: number;
  /** Over control edges. The way back to a loop's start is none. */
  previous: number[];
  next: number[];
  syncIn: number[];
  syncOut: number[];
}

/** The edge before the block at `index`, or after the last block. */
export interface Gap extends Place {
  from: number;
  to: number;
}

/** A process whose nodes can be looked up. */
export interface Tree {
  readonly process: Process;
  find(id: number): Spot | undefined;
  node(id: number): Spot;
  /** Without a block, those of the process itself. */
  sequencesOf(block?: Block): Sequence[];
  /** The IDs of the first nodes of all that may have this key or name. */
  candidatesFor(text: string): number[];
}

export function sequenceOf(part: Part, branch: number, owner?: Sequence['owner']): Sequence {
  const { role, blocks, entry, exit, isConcurrent, isScope } = part;
  const depth = owner ? owner.place.sequence.depth + 1 : 0;
  return { role, blocks, entry, exit, isConcurrent, isScope, depth, branch, owner, from: 0, to: 0 };
}

/** The node that a flow ends with, or its entry if it is empty. */
export function lastIn({ blocks, entry }: Part): number {
  const last = blocks.at(-1);
  return last ? lastNodeOf(last) : entry;
}

export function stepAt({ type, block }: Spot): Step | undefined {
  return type === 'step' ? (block as Step) : undefined;
}

export function isWayBack({ sequence, index }: Place): boolean {
  return sequence.role === 'redo' && index === sequence.blocks.length;
}

/** The choice or loop that a node decides. */
export function decisionAt({ type, block }: Spot): Choice | Loop | undefined {
  return type === 'xorSplit' || type === 'loopEnd' ? (block as Choice | Loop) : undefined;
}

/** A sequence and those around it, from the inside out. */
export function enclosing(sequence: Sequence): Sequence[] {
  const chain = [];
  for (let at: Sequence | undefined = sequence; at; at = at.owner?.place.sequence) chain.push(at);
  return chain;
}

export function contains(sequence: Range, node: Node): boolean {
  return sequence.from <= node.order && node.order < sequence.to;
}

/** A node as a message names it. */
export function mention({ id, type, name, block }: Spot): string {
  if (!block) return `the ${type} node`;
  if (name) return `"${name}" (node ${id})`;
  const side = { andSplit: 'split', xorSplit: 'split', loopStart: 'start' }[type as string] ?? 'join';
  return `the ${side} of ${block.type === 'parallel' ? 'a parallel block' : `"${block.name}"`} (node ${id})`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The key and the name that find a node. A block is found by its first node. */
export function textsOf({ id, block }: Pick<Spot, 'id' | 'block'>): string[] {
  return block?.id === id ? distinct([block.key, nameOf(block)].filter((text) => text !== undefined)) : [];
}
