import { messageOf, present } from '../errors.js';
import type { Expression, ExpressionLanguage } from './expressions.js';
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
} from './model.js';
import {
  applyTransition,
  isOver,
  stateOf,
  type NodeState,
  type Run,
  type Transition,
  type Work,
} from './run.js';
import { decisionAt, type Node, type Sequence, type Structure } from './structure.js';

type Details = Omit<Transition, 'node' | 'name' | 'state'>;

export function workAt(node: Node): Work {
  const decision = decisionAt(node);
  if (decision) return { kind: 'decision', group: decision.group, labels: labelsOf(decision) };
  const { group, activity } = node.block as Step;
  return { kind: 'step', group, component: activity?.component };
}

/** Moves a run on by the rules of the blocks, and notes each transition. It checks nothing: its callers do. */
export class Execution {
  readonly transitions: Transition[] = [];
  private candidates: number[] = [];

  constructor(
    protected readonly structure: Structure,
    readonly run: Run,
    private readonly expressions: ExpressionLanguage,
  ) {}

  begin(): this {
    return this.settle(START);
  }

  set(node: Node, state: NodeState, details: Details = {}): this {
    const transition = { node: node.id, name: node.name, state, ...details };
    applyTransition(this.run, transition);
    this.transitions.push(transition);
    return this;
  }

  offer(node: Node, details?: Details): this {
    return this.set(node, 'ACTIVATED', { ...details, work: workAt(node) });
  }

  start(node: Node, details?: Details): this {
    return this.set(node, 'RUNNING', { ...details, reads: this.availableTo(node.block as Step) });
  }

  complete(node: Node, outputs: Values): this {
    this.leave(node, { outputs });
    return this.settle();
  }

  decide(node: Node, label: string): this {
    this.take(node, { label });
    return this.settle();
  }

  /** Evaluates a decision's conditions once more. */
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
    if (!decision && node.type !== 'step') return this.leave(node);
    if (!decision || conditionsOf(decision).length === 0) {
      this.offer(node);
      return;
    }
    const outcome = this.evaluate(decision);
    if ('label' in outcome) this.take(node, { label: outcome.label, automatic: true });
    else this.set(node, 'FAILED', { error: outcome.error, work: workAt(node) });
  }

  private evaluate(decision: Choice | Loop): { label: string } | { error: string } {
    const valueOf = (name: string) => this.run.data.get(name);
    const scope = { valueOf, isDate: () => false, now: '', meter: { spent: 0 } };
    const holds = (condition?: Expression) =>
      condition !== undefined &&
      this.expressions.holds(condition.expression, { ...scope, names: condition.reads });
    try {
      if (decision.type === 'loop') return { label: holds(decision.repeatIf) ? REPEAT : EXIT };
      const { branches } = decision;
      const taken =
        branches.find(({ condition }) => holds(condition)) ?? branches.find((each) => each.default);
      return taken
        ? { label: taken.label }
        : { error: 'No condition holds, and there is no default branch.' };
    } catch (error) {
      return { error: messageOf(error) };
    }
  }

  private take(node: Node, details: Details & { label: string }): void {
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

  private leave(node: Node, details?: Details): void {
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
