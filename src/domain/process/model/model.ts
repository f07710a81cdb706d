import type { Json } from '../../json.js';
import type { ValueType } from '../../values.js';
import type { Expression } from './expressions.js';
import type { StepTerms } from './step-terms.js';

// A process is a tree of blocks, so its block structure holds by construction. These types are stored in events.

export const START = 1;
export const END = 2;
export const FIRST_TEMPLATE_ID = 3;
/** An instance numbers its own nodes from here, clear of all that its template will ever make. */
export const FIRST_INSTANCE_ID = 1_000_000_001;

export type Values = Record<string, Json>;

export interface DataElement {
  name: string;
  type: ValueType;
  /** Must be given when an instance starts. */
  input?: boolean;
  /** Must have a value at the end. */
  output?: boolean;
  /** Exempt from the race check: the last write wins. */
  shared?: boolean;
  /** What a form calls it. */
  label?: string;
  /** The only values that it takes. */
  oneOf?: Json[];
  description?: string;
}

/** A step's read or write of a data element. */
export interface DataEdge {
  element: string;
  optional?: boolean;
  /** The activity's parameter that it feeds or comes from. */
  parameter?: { name: string; type: ValueType };
}

/** A released activity as a step uses it. All of it is copied, so later revisions change nothing. */
export interface Binding {
  id: string;
  revision: number;
  name: string;
  component: string;
  operation: string;
  icon?: string;
  resources: string[];
  /** What the step itself sets. */
  config: Values;
  /** The activity's values with the step's over them. */
  values: Values;
}

interface Identified {
  /** The block's first node. */
  id: number;
  key?: string;
}

export interface Step extends Identified, StepTerms {
  type: 'step';
  name: string;
  group?: string;
  reads?: DataEdge[];
  writes?: DataEdge[];
  activity?: Binding;
  /** A worker's. */
  config?: Values;
  /** Every expression in its terms. */
  parsed?: Expression[];
}

export interface Parallel extends Identified {
  type: 'parallel';
  end: number;
  branches: Block[][];
}

export interface ChoiceBranch {
  label: string;
  condition?: Expression;
  default?: boolean;
  flow: Block[];
}

export interface Choice extends Identified {
  type: 'choice';
  end: number;
  name: string;
  group?: string;
  branches: ChoiceBranch[];
}

export interface Loop extends Identified {
  type: 'loop';
  end: number;
  name: string;
  group?: string;
  repeatIf?: Expression;
  body: Block[];
  redo: Block[];
}

export type Block = Step | Parallel | Choice | Loop;

export interface SyncEdge {
  from: number;
  to: number;
}

export interface Process {
  name: string;
  /** Its template's. */
  key?: string;
  description?: string;
  open?: boolean;
  initiator?: string;
  data: DataElement[];
  flow: Block[];
  sync: SyncEdge[];
}

export const EXIT = 'exit';
export const REPEAT = 'repeat';

export function lastNodeOf(block: Block): number {
  return block.type === 'step' ? block.id : block.end;
}

export function nameOf(block: Block): string | undefined {
  return 'name' in block ? block.name : undefined;
}

export function labelsOf(block: Choice | Loop): string[] {
  return block.type === 'loop' ? [EXIT, REPEAT] : block.branches.map(({ label }) => label);
}

/** Empty for a decision that a person makes. */
export function conditionsOf(block: Choice | Loop): Expression[] {
  if (block.type === 'loop') return block.repeatIf ? [block.repeatIf] : [];
  return block.branches.flatMap(({ condition }) => condition ?? []);
}
