import { present } from '../../errors.js';
import {
  END,
  flowsOf,
  lastNodeOf,
  START,
  type Block,
  type Choice,
  type Container,
  type Loop,
  type Process,
} from './model.js';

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

const BORDERS: Record<Container['type'], [NodeType, NodeType]> = {
  parallel: ['andSplit', 'andJoin'],
  choice: ['xorSplit', 'xorJoin'],
  loop: ['loopStart', 'loopEnd'],
};

/** The top level, a branch, or a loop's body or redo part. */
export interface Sequence {
  role: 'top' | 'parallel' | 'choice' | 'body' | 'redo';
  blocks: Block[];
  /** The nodes before its first block and after its last. */
  entry: number;
  exit: number;
  depth: number;
  /** The block that it belongs to, which of that block's flows it is, and where that block stands. */
  owner?: { block: Container; branch: number; place: Place };
  /** Its nodes, at any depth, are `Structure.nodes.slice(from, to)`. */
  from: number;
  to: number;
}

export interface Place {
  sequence: Sequence;
  index: number;
}

export interface Node extends Place {
  id: number;
  type: NodeType;
  name: string;
  /** Absent for the start and end node, whose index lies just outside the top level's blocks. */
  block?: Block;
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

/** The graph that follows from a process's tree, indexed both ways. */
export class Structure {
  /** In reading order: a block's nodes are adjacent, and a loop's redo part follows its end node. */
  readonly nodes: Node[] = [];
  readonly gaps: Gap[] = [];
  readonly top: Sequence;
  depth = 0;
  private readonly byId = new Map<number, Node>();
  private readonly inner = new Map<Container, Sequence[]>();

  constructor(readonly process: Process) {
    this.top = { role: 'top', blocks: process.flow, entry: START, exit: END, depth: 0, from: 0, to: 0 };
    this.add(START, 'start', 'Start', { sequence: this.top, index: -1 });
    this.fill(this.top);
    this.add(END, 'end', 'End', { sequence: this.top, index: process.flow.length });
    for (const gap of this.gaps) {
      if (isWayBack(gap)) continue;
      this.node(gap.from).next.push(gap.to);
      this.node(gap.to).previous.push(gap.from);
    }
    for (const { from, to } of process.sync) {
      this.find(from)?.syncOut.push(to);
      this.find(to)?.syncIn.push(from);
    }
  }

  find(id: number): Node | undefined {
    return this.byId.get(id);
  }

  node(id: number): Node {
    const node = this.byId.get(id);
    return node ?? present<Node>(node, `node ${id}`);
  }

  sequencesOf(block: Container): Sequence[] {
    return present(this.inner.get(block), 'a block');
  }

  nodesIn({ from, to }: Sequence): Node[] {
    return this.nodes.slice(from, to);
  }

  /** The part of `nodes` that a block takes. */
  rangeOf(block: Container): { from: number; to: number } {
    const to = Math.max(this.node(block.end).order + 1, this.sequencesOf(block).at(-1)?.to ?? 0);
    return { from: this.node(block.id).order, to };
  }

  private add(id: number, type: NodeType, name: string, { sequence, index }: Place, block?: Block): void {
    const order = this.nodes.length;
    const node = {
      id,
      type,
      name,
      block,
      sequence,
      index,
      order,
      previous: [],
      next: [],
      syncIn: [],
      syncOut: [],
    };
    this.nodes.push(node);
    this.byId.set(id, node);
  }

  private fill(sequence: Sequence): void {
    this.depth = Math.max(this.depth, sequence.depth);
    sequence.from = this.nodes.length;
    let from = sequence.entry;
    sequence.blocks.forEach((block, index) => {
      this.gaps.push({ sequence, index, from, to: block.id });
      if (block.type === 'step') this.add(block.id, 'step', block.name, { sequence, index }, block);
      else this.addContainer(block, { sequence, index });
      from = lastNodeOf(block);
    });
    this.gaps.push({ sequence, index: sequence.blocks.length, from, to: sequence.exit });
    sequence.to = this.nodes.length;
  }

  private addContainer(block: Container, place: Place): void {
    const sequences = flowsOf(block).map((blocks, branch): Sequence => {
      const role = block.type !== 'loop' ? block.type : branch === 0 ? 'body' : 'redo';
      const [entry, exit] = role === 'redo' ? [block.end, block.id] : [block.id, block.end];
      const owner = { block, branch, place };
      return { role, blocks, entry, exit, depth: place.sequence.depth + 1, owner, from: 0, to: 0 };
    });
    this.inner.set(block, sequences);
    const [first, last] = BORDERS[block.type];
    this.add(block.id, first, block.type === 'choice' ? block.name : '', place, block);
    for (const sequence of sequences) if (sequence.role !== 'redo') this.fill(sequence);
    this.add(block.end, last, block.type === 'loop' ? block.name : '', place, block);
    for (const sequence of sequences) if (sequence.role === 'redo') this.fill(sequence);
  }
}

const structures = new WeakMap<Process, Structure>();

/** A process is never changed in place, so its structure is worked out once. */
export function structureOf(process: Process): Structure {
  let structure = structures.get(process);
  if (!structure) structures.set(process, (structure = new Structure(process)));
  return structure;
}

export function isWayBack({ sequence, index }: Place): boolean {
  return sequence.role === 'redo' && index === sequence.blocks.length;
}

/** The choice or loop that a node decides. */
export function decisionAt({ type, block }: Node): Choice | Loop | undefined {
  return type === 'xorSplit' || type === 'loopEnd' ? (block as Choice | Loop) : undefined;
}

/** A sequence and those around it, from the inside out. */
export function enclosing(sequence: Sequence): Sequence[] {
  const chain = [];
  for (let at: Sequence | undefined = sequence; at; at = at.owner?.place.sequence) chain.push(at);
  return chain;
}

export function contains(sequence: Sequence, node: Node): boolean {
  return sequence.from <= node.order && node.order < sequence.to;
}

/** A node as a message names it. */
export function mention({ id, type, name, block }: Node): string {
  if (!block) return `the ${type} node`;
  if (name) return `"${name}" (node ${id})`;
  const side = { andSplit: 'split', xorSplit: 'split', loopStart: 'start' }[type as string] ?? 'join';
  return `the ${side} of ${block.type === 'parallel' ? 'a parallel block' : `"${block.name}"`} (node ${id})`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
