import type { Json } from '../json.js';
import type { Values } from './model.js';

export const NODE_STATES = [
  'NOT_ACTIVATED',
  'ACTIVATED',
  'RUNNING',
  'SUSPENDED',
  'FAILED',
  'COMPLETED',
  'SKIPPED',
] as const;
export type NodeState = (typeof NODE_STATES)[number];

/** What a worklist shows of a node that waits for someone. */
export interface Work {
  kind: 'step' | 'decision';
  group?: string;
  /** The component whose workers can run the step. */
  component?: string;
  labels?: string[];
}

export interface Lease {
  id: string;
  until: string;
  attempts: number;
  backoffMs: number;
}

/** One node's change of state: the effect that events record, so that no later rule can alter an old log. */
export interface Transition {
  node: number;
  name: string;
  state: NodeState;
  work?: Work;
  /** Marks a step's start: the data elements that it got values of. */
  reads?: string[];
  agent?: string;
  lease?: Lease;
  /** Marks a step's completion. */
  outputs?: Values;
  /** Marks a decision. */
  label?: string;
  automatic?: boolean;
  error?: string;
  /** How often workers have failed at the step, and when the next may try. */
  failures?: number;
  notBefore?: string;
  /** On a loop's start, marks the end of a pass: the nodes that begin anew. */
  round?: number[];
}

export interface Write {
  at: number;
  element: string;
  value: Json;
}

/** All that the history holds of a node. Times count the instance's transitions. */
export interface NodeRun extends Omit<Transition, 'node' | 'work' | 'round'> {
  startedAt?: number;
  endedAt?: number;
  /** On the start of a loop that has gone round: all that is left of the earlier passes. */
  passes?: { enteredAt: number; writes: Write[] };
}

export interface Table<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
  delete(key: K): unknown;
}

/** Where an instance stands. A node that goes back to waiting loses its record, and so leaves the history. */
export interface Run {
  nodes: Table<number, NodeRun>;
  data: Table<string, Json>;
  time: number;
}

export interface WholeRun extends Run {
  nodes: Map<number, NodeRun>;
  data: Map<string, Json>;
}

export function newRun(inputs: Values): WholeRun {
  return { nodes: new Map(), data: new Map(Object.entries(inputs)), time: 0 };
}

function overlay<K, V>(base: Table<K, V>): Table<K, V> {
  const changes = new Map<K, V | undefined>();
  return {
    get: (key) => (changes.has(key) ? changes.get(key) : base.get(key)),
    set: (key, value) => changes.set(key, value),
    delete: (key) => changes.set(key, undefined),
  };
}

/** A run that a decision can move on without touching the original, and without copying it. */
export function scratchCopy({ nodes, data, time }: Run): Run {
  return { nodes: overlay(nodes), data: overlay(data), time };
}

export function stateOf(run: Run, node: number): NodeState {
  return run.nodes.get(node)?.state ?? 'NOT_ACTIVATED';
}

export function isOver(state: NodeState): boolean {
  return state === 'COMPLETED' || state === 'SKIPPED';
}

/** True while a node waits for a person or worker. A loop's end that runs during its redo part does not. */
export function isOpen({ state, label }: Pick<Transition, 'state' | 'label'>): boolean {
  return state !== 'NOT_ACTIVATED' && !isOver(state) && label === undefined;
}

function foldPass(run: Run, start: number, round: number[]): NodeRun['passes'] {
  let enteredAt = run.time;
  const writes = new Map<string, Write>();
  for (const id of [start, ...round]) {
    const { startedAt = Infinity, endedAt = Infinity, outputs = {}, passes } = run.nodes.get(id) ?? {};
    enteredAt = Math.min(enteredAt, startedAt, endedAt, passes?.enteredAt ?? Infinity);
    const own = Object.entries(outputs).map(([element, value]) => ({ at: endedAt, element, value }));
    for (const write of [...own, ...(passes?.writes ?? [])]) {
      if (write.at > (writes.get(write.element)?.at ?? 0)) writes.set(write.element, write);
    }
  }
  return { enteredAt, writes: [...writes.values()] };
}

export function applyTransition(run: Run, transition: Transition): void {
  const { node, work, round, ...details } = transition;
  const time = ++run.time;
  if (details.state === 'NOT_ACTIVATED') {
    run.nodes.delete(node);
    return;
  }
  // Offering a step again erases its start.
  const before = details.state === 'ACTIVATED' ? undefined : run.nodes.get(node);
  const lease = details.state === 'SUSPENDED' ? before?.lease : details.lease;
  const record: NodeRun = { ...before, ...details, error: details.error, lease };
  if (details.reads) record.startedAt = time;
  if (details.outputs ?? details.label !== undefined) record.endedAt = time;
  if (round) record.passes = foldPass(run, node, round);
  for (const [element, value] of Object.entries(details.outputs ?? {})) run.data.set(element, value);
  run.nodes.set(node, record);
}
