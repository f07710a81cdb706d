import { messageOf, present } from '../../errors.js';
import { MAX_AUTOMATIC_PASSES, MAX_AUTOMATIC_TRANSITIONS } from '../../limits.js';
import { Evaluator, type Occasion } from './evaluation.js';
import type { Expression } from '../model/expressions.js';
import {
  conditionsOf,
  EXIT,
  labelsOf,
  lastNodeOf,
  REPEAT,
  START,
  type Choice,
  type Loop,
  type Step,
  type Values,
} from '../model/model.js';
import { applyTransition, isOver, stateOf, type NodeState, type Run, type Transition } from './run.js';
import { decisionAt, type Node, type Sequence, type Structure } from '../model/structure.js';
import { keepingHandover, workAt, workOffered } from './work.js';

export type Details = Omit<Transition, 'node' | 'name' | 'state'>;

/** True for a node that the engine does by itself, with expressions. */
export function isAutomatic(node: Node): boolean {
  const decision = decisionAt(node);
  return decision ? conditionsOf(decision).length > 0 : node.block?.type === 'step' && !!node.block.compute;
}

function attempt<T>(evaluate: () => T): { value: T } | { error: string } {
  try {
    return { value: evaluate() };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

/** Moves a run on by the rules of the blocks, and notes each transition. It checks nothing: its callers do. */
export class Execution {
  readonly transitions: Transition[] = [];
  readonly evaluator: Evaluator;
  private candidates: number[] = [];
  private rounds = 0;

  constructor(
    readonly structure: Structure,
    readonly run: Run,
    protected readonly occasion: Occasion,
  ) {
    this.evaluator = new Evaluator(structure.process, run.data, occasion);
  }

  begin(): this {
    return this.settle(START);
  }

  set(node: Node, state: NodeState, details: Details = {}): this {
    const transition = { node: node.id, name: node.name, state, ...details };
    applyTransition(this.run, transition, this.occasion.now);
    this.transitions.push(transition);
    return this;
  }

  offer(node: Node, details?: Details): this {
    const outcome = attempt(() => workOffered(node, this.evaluator, this.run.nodes.get(node.id)?.work));
    return 'error' in outcome
      ? this.fail(node, outcome.error)
      : this.set(node, 'ACTIVATED', { ...details, work: outcome.value });
  }

  /** For an expression that fails before the node has begun. */
  fail(node: Node, error: string): this {
    const work = keepingHandover(workAt(node), this.run.nodes.get(node.id)?.work);
    return this.set(node, 'FAILED', { error, work });
  }

  start(node: Node, details?: Details): this {
    return this.set(node, 'RUNNING', { ...details, reads: this.availableTo(node.block as Step) });
  }

  /** The result is kept if the step's outputs fail on it, so that a retry need not do the work again. */
  complete(node: Node, given: Values): this {
    const step = node.block as Step;
    const result = step.outputs && given;
    const outcome = attempt(() =>
      this.evaluator.written(step, given, this.run.nodes.get(node.id)?.work?.inputs),
    );
    if ('error' in outcome) return this.set(node, 'FAILED', { error: outcome.error, result: given });
    this.leave(node, { ...outcome.value, result });
    return this.settle();
  }

  decide(node: Node, label: string): this {
    this.take(node, { label });
    return this.settle();
  }

  /** Begins a node anew: it is offered, or its expressions are evaluated once more. */
  reconsider(node: Node): this {
    this.enter(node);
    return this.settle();
  }

  /** Ends the passes that a change has left without anything more to do. */
  finishPasses(): this {
    for (const { type, block } of this.structure.nodes) {
      if (type !== 'loopEnd' || block?.type !== 'loop' || stateOf(this.run, block.end) !== 'RUNNING')
        continue;
      const last = block.redo.at(-1);
      if (!last || stateOf(this.run, lastNodeOf(last)) === 'COMPLETED') this.goRound(block);
    }
    return this.settle();
  }

  protected availableTo({ reads = [] }: Step): string[] {
    return [...new Set(reads.map(({ element }) => element))].filter(
      (name) => this.run.data.get(name) !== undefined,
    );
  }

  /** Fires all that needs nobody. */
  protected settle(...more: number[]): this {
    this.consider(more);
    // An array's iteration reaches what is pushed meanwhile.
    for (const id of this.candidates) {
      const node = this.structure.node(id);
      if (stateOf(this.run, id) === 'NOT_ACTIVATED' && this.awaitedBy(node) === undefined) this.enter(node);
    }
    this.candidates = [];
    return this;
  }

  /** A node that keeps this one waiting. */
  protected awaitedBy(node: Node): number | undefined {
    const { sequence } = node;
    const lets = (id: number) =>
      // A loop's end runs while its redo part does, and completes only on exit.
      sequence.role === 'redo' && id === sequence.entry
        ? stateOf(this.run, id) === 'RUNNING'
        : isOver(stateOf(this.run, id));
    return node.previous.find((id) => !lets(id)) ?? node.syncIn.find((id) => !lets(id));
  }

  protected goRound(loop: Loop): void {
    const { from, to } = this.structure.rangeOf(loop);
    const inside = this.structure.nodes.slice(from + 1, to).filter(({ id }) => this.run.nodes.get(id));
    const start = this.structure.node(loop.id);
    this.set(start, 'COMPLETED', { round: inside.map(({ id }) => id) });
    for (const node of inside) this.set(node, 'NOT_ACTIVATED');
    this.consider(start.next);
  }

  protected enter(node: Node): void {
    const decision = decisionAt(node);
    if (!decision && node.type !== 'step') this.leave(node);
    else if (!isAutomatic(node)) this.offer(node);
    else if (decision) this.decideByConditions(node, decision);
    else this.compute(node);
  }

  private compute(node: Node): void {
    const outcome = attempt(() => this.evaluator.computed(node.block as Step));
    if ('error' in outcome) this.fail(node, outcome.error);
    else this.leave(node, { ...outcome.value, reads: [], automatic: true });
  }

  protected decideByConditions(
    node: Node,
    decision: Choice | Loop,
    holds = (condition: Expression) => this.evaluator.holds(condition),
  ): void {
    const outcome = attempt(() => {
      if (decision.type === 'loop')
        return decision.repeatIf && holds(decision.repeatIf) ? this.repeat() : EXIT;
      const { branches } = decision;
      const taken =
        branches.find(({ condition }) => condition && holds(condition)) ??
        branches.find((each) => each.default);
      if (!taken) throw new Error('No condition holds, and there is no default branch.');
      return taken.label;
    });
    if ('error' in outcome) this.fail(node, outcome.error);
    else this.take(node, { label: outcome.value, automatic: true });
  }

  private repeat(): string {
    if (++this.rounds < MAX_AUTOMATIC_PASSES && this.transitions.length < MAX_AUTOMATIC_TRANSITIONS)
      return REPEAT;
    throw new Error(
      `It went round ${this.rounds} times without waiting for anyone. One command may make ${MAX_AUTOMATIC_PASSES} passes, and change ${MAX_AUTOMATIC_TRANSITIONS} states.`,
    );
  }

  protected take(node: Node, details: Details & { label: string }): void {
    const decision = present(decisionAt(node), 'a decision');
    if (decision.type === 'loop' && details.label === REPEAT) {
      this.set(node, 'RUNNING', details);
      if (decision.redo[0]) this.consider([decision.redo[0].id]);
      else this.goRound(decision);
      return;
    }
    const taken = decision.type === 'loop' ? 0 : labelsOf(decision).indexOf(details.label);
    this.set(node, 'COMPLETED', details);
    for (const [index, sequence] of this.structure.sequencesOf(decision).entries()) {
      if (index !== taken) this.skip(sequence);
    }
    this.passOn(node);
  }

  private skip(sequence: Sequence): void {
    for (const node of this.structure.nodesIn(sequence)) {
      this.set(node, 'SKIPPED');
      this.consider(node.syncOut);
    }
  }

  protected leave(node: Node, details?: Details): void {
    this.set(node, 'COMPLETED', details);
    this.passOn(node);
  }

  private passOn({ id, next, syncOut, sequence }: Node): void {
    this.consider(next);
    this.consider(syncOut);
    const last = sequence.role === 'redo' ? sequence.blocks.at(-1) : undefined;
    if (last && lastNodeOf(last) === id) this.goRound(sequence.owner?.block as Loop);
  }

  private consider(ids: number[]): void {
    for (const id of ids) this.candidates.push(id);
  }
}
