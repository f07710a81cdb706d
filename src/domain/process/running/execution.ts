import { distinct } from '../../collections.js';
import { messageOf, present } from '../../errors.js';
import { MAX_AUTOMATIC_PASSES, MAX_AUTOMATIC_TRANSITIONS } from '../../limits.js';
import { kindOf } from '../blocks/kinds.js';
import type { Expression } from '../model/expressions.js';
import { conditionsOf, START, type Step, type Values } from '../model/model.js';
import { decisionAt, lastIn, type Node, type Range } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';
import { Evaluator, type Occasion } from './evaluation.js';
import { applyTransition, isOver, stateOf, type NodeState, type Run, type Transition } from './run.js';
import { keepingHandover, workAt, workOffered } from './work.js';

export type Details = Omit<Transition, 'node' | 'name' | 'state'>;

/** True for a node that the engine does by itself, with expressions. */
export function isAutomatic(node: Node): boolean {
  const decision = decisionAt(node);
  return decision ? conditionsOf(decision).length > 0 : node.block?.type === 'step' && !!node.block.compute;
}

/** Moves a run on by the rules of the blocks, and notes each transition. It checks nothing: its callers do. */
export class Execution {
  readonly transitions: Transition[] = [];
  readonly evaluator: Evaluator;
  private candidates: number[] = [];
  private passes = 0;

  constructor(
    readonly structure: Structure,
    readonly run: Run,
    protected readonly occasion: Occasion,
  ) {
    this.evaluator = new Evaluator(structure.process, run.data, occasion);
  }

  begin(): this {
    this.consider([START]);
    return this.settle();
  }

  start(node: Node, details?: Details): this {
    return this.set(node, 'RUNNING', { ...details, reads: this.availableTo(node.block as Step) });
  }

  /** The result is kept if the step's outputs fail on it, so that a retry need not do the work again. */
  complete(node: Node, result: Values): this {
    const step = node.block as Step;
    let writes;
    try {
      writes = this.evaluator.written(step, result, this.run.nodes.get(node.id)?.work?.inputs);
    } catch (error) {
      return this.set(node, 'FAILED', { error: messageOf(error), result });
    }
    this.leave(node, { ...writes, result: step.outputs && result });
    return this.settle();
  }

  decide(node: Node, labels: string[]): this {
    const block = present(node.block, 'a decision');
    kindOf(block).take?.(node, labels, this, block);
    return this.settle();
  }

  /** Begins a node anew: it is offered, or its expressions are evaluated once more. */
  reconsider(node: Node): this {
    this.enter(node);
    return this.settle();
  }

  /** Ends the passes that a change has left without anything more to do. */
  finishPasses(): this {
    for (const { id, block } of this.structure.nodes)
      if (block?.id === id) kindOf(block).resume?.(block, this);
    return this.settle();
  }

  // What follows is what the kinds of block are made of. None of it settles.

  stateOf(node: number): NodeState {
    return stateOf(this.run, node);
  }

  set(node: Node, state: NodeState, details: Details = {}): this {
    const transition = { node: node.id, name: node.name, state, ...details };
    applyTransition(this.run, transition, this.occasion.now);
    this.transitions.push(transition);
    return this;
  }

  offer(node: Node, details?: Details): this {
    const work = this.attempt(node, () =>
      workOffered(node, this.evaluator, this.run.nodes.get(node.id)?.work),
    );
    return work ? this.set(node, 'ACTIVATED', { ...details, work }) : this;
  }

  /** Evaluates something for a node that has not begun. If that throws, the node fails. */
  attempt<T>(node: Node, evaluate: () => T): T | undefined {
    try {
      return evaluate();
    } catch (error) {
      const work = keepingHandover(workAt(node), this.run.nodes.get(node.id)?.work);
      this.set(node, 'FAILED', { error: messageOf(error), work });
      return undefined;
    }
  }

  holds(condition: Expression): boolean {
    return this.evaluator.holds(condition);
  }

  leave(node: Node, details?: Details): void {
    this.set(node, 'COMPLETED', details);
    this.passOn(node);
  }

  passOn({ id, next, syncOut, sequence }: Node): void {
    const block = lastIn(sequence) === id ? sequence.owner?.block : undefined;
    const isTakenOver = block && kindOf(block).ended?.(sequence, this, block);
    this.consider(isTakenOver ? syncOut : [...next, ...syncOut]);
  }

  consider(ids: number[]): void {
    for (const id of ids) this.candidates.push(id);
  }

  abandon(range: Range): void {
    for (const node of this.structure.nodesIn(range)) {
      this.set(node, 'SKIPPED');
      this.consider(node.syncOut);
    }
  }

  /** Begins the next pass at `start`. Of the nodes that are erased, only their writes stay in the history. */
  goRound(start: Node, erased: Node[]): void {
    const inside = erased.filter(({ id }) => this.run.nodes.get(id));
    this.set(start, 'COMPLETED', { round: inside.map(({ id }) => id) });
    for (const node of inside) this.set(node, 'NOT_ACTIVATED');
    this.passOn(start);
  }

  /** Throws once a command has set off too many passes. */
  countPass(): void {
    if (++this.passes < MAX_AUTOMATIC_PASSES && this.transitions.length < MAX_AUTOMATIC_TRANSITIONS) return;
    throw new Error(
      `It went round ${this.passes} times without waiting for anyone. One command may make ${MAX_AUTOMATIC_PASSES} passes, and change ${MAX_AUTOMATIC_TRANSITIONS} states.`,
    );
  }

  protected availableTo({ reads = [] }: Step): string[] {
    return distinct(reads.map(({ element }) => element)).filter(
      (name) => this.run.data.get(name) !== undefined,
    );
  }

  /** Fires all that needs nobody. */
  protected settle(): this {
    // An array's iteration reaches what is pushed meanwhile.
    for (const id of this.candidates) {
      const node = this.structure.node(id);
      if (this.stateOf(id) === 'NOT_ACTIVATED' && this.awaitedBy(node) === undefined) this.enter(node);
    }
    this.candidates = [];
    return this;
  }

  /** A node that keeps this one waiting. */
  protected awaitedBy(node: Node): number | undefined {
    const { sequence } = node;
    const lets = (id: number) =>
      sequence.role === 'redo' && id === sequence.entry
        ? this.stateOf(id) === 'RUNNING'
        : isOver(this.stateOf(id));
    return node.previous.find((id) => !lets(id)) ?? node.syncIn.find((id) => !lets(id));
  }

  protected enter(node: Node): void {
    const { block } = node;
    const kind = block && kindOf(block);
    if (block && kind?.enter) kind.enter(node, this, block);
    else this.leave(node);
  }
}
