import { excerpt, same } from '../json.js';
import { problem, type ReportEntry } from '../report.js';
import { describeType, fitsType } from '../values.js';
import { dataFlowProblems } from './data-flow.js';
import { Execution } from './execution.js';
import type { ExpressionLanguage } from './expressions.js';
import { conditionsOf, labelsOf, type Process, type Step, type Values } from './model.js';
import { reaching } from './precedence.js';
import { newRun, scratchCopy, stateOf, type NodeRun, type Transition, type WholeRun } from './run.js';
import { elementOf, portOf, takeValues } from './step-values.js';
import { capitalised, decisionAt, mention, structureOf, type Node, type Structure } from './structure.js';

function whatHappened({ state, label, passes }: NodeRun): string {
  if (passes) return 'opens a loop that has already gone round';
  if (label !== undefined) return `was already decided as "${label}"`;
  if (state === 'FAILED') return 'has already been started, and failed';
  return state === 'COMPLETED' ? 'is already completed' : `is already ${state.toLowerCase()}`;
}

/** The elements that a step got, each with the parameter that it went to if that has another name. */
function inputNames({ reads = [] }: Step, available: string[]): string[] {
  return reads
    .filter(({ element }) => available.includes(element))
    .map((edge) => (portOf(edge) === edge.element ? edge.element : `${edge.element} as ${portOf(edge)}`))
    .sort();
}

/** Plays a history on another process. Where an entry cannot happen, it notes why and lets it happen anyway. */
class Replay extends Execution {
  readonly problems = new Map<number, ReportEntry>();
  /** Conditions wait for their moment in the history, or for its end, so that they never decide on stale data. */
  private held: Set<Node> | undefined = new Set();

  play(past: WholeRun, before: Structure): this {
    const entries: [at: number | undefined, play: () => unknown][] = [];
    for (const [id, record] of past.nodes) {
      const { startedAt, endedAt, passes } = record;
      if ((startedAt ?? endedAt ?? passes) === undefined) continue;
      const node = this.structure.find(id);
      if (!node) {
        this.refuse(before.node(id), record, 'so it cannot be removed');
      } else if (passes) {
        entries.push([passes.enteredAt, () => this.expect(node, record, 'COMPLETED')]);
        for (const { at, element, value } of passes.writes)
          entries.push([at, () => this.run.data.set(element, value)]);
      } else if (node.type === 'step') {
        entries.push(
          [startedAt, () => this.startAgain(node, record, before.node(id).block as Step)],
          [endedAt, () => this.completeAgain(node, record)],
        );
      } else {
        entries.push([endedAt, () => this.decideAgain(node, record)]);
      }
    }
    this.begin();
    const happened = entries.filter((entry): entry is [number, () => unknown] => entry[0] !== undefined);
    for (const [, play] of happened.sort(([a], [b]) => a - b)) play();
    return this;
  }

  /** Lets the conditions that the history has not reached decide, on the data of now. */
  catchUp(): void {
    const waiting = [...(this.held ?? [])];
    this.held = undefined;
    for (const node of waiting) this.reconsider(node);
  }

  protected override enter(node: Node): void {
    const decision = decisionAt(node);
    if (!this.held || !decision || conditionsOf(decision).length === 0) return super.enter(node);
    this.held.add(node);
    this.offer(node);
  }

  private release(node: Node): void {
    if (!this.held?.delete(node)) return;
    super.enter(node);
    this.settle();
  }

  /** A new condition that lies on the way to something that has happened must have decided by then. */
  private clearWayTo(node: Node): void {
    while (this.held?.size && stateOf(this.run, node.id) === 'NOT_ACTIVATED') {
      const earlier = reaching(this.structure, [node]);
      const due = [...this.held].filter(({ id }) => earlier.has(id));
      if (due.length === 0) return;
      for (const each of due) this.release(each);
    }
  }

  /** The history holds only each loop's latest pass, so none of it may slip into a further one. */
  protected override goRound(): void {}

  private startAgain(node: Node, record: NodeRun, former: Step): void {
    const step = node.block as Step;
    this.expect(node, record, 'ACTIVATED');
    const available = this.availableTo(step);
    const missing = step.reads?.find(({ element, optional }) => !optional && !available.includes(element));
    if (missing) this.refuse(node, record, `but would not have had its input "${missing.element}"`);
    const [read, wouldRead] = [inputNames(former, record.reads ?? []), inputNames(step, available)];
    if (!same(read, wouldRead))
      this.refuse(node, record, `having read ${excerpt(read)}, but would have read ${excerpt(wouldRead)}`);
    if (record.state !== 'COMPLETED' && former.activity?.id !== step.activity?.id) {
      this.refuse(node, record, 'so it cannot get another activity');
    }
    this.start(node);
  }

  private completeAgain(node: Node, record: NodeRun): void {
    const edges = ((node.block as Step).writes ?? []).map(({ element, optional }) => ({ element, optional }));
    const [misfit] = takeValues(this.structure.process, edges, record.outputs ?? {}).problems;
    if (misfit) this.refuse(node, record, `with outputs that would not fit (${misfit.message.slice(0, -1)})`);
    this.complete(node, record.outputs ?? {});
  }

  private decideAgain(node: Node, record: NodeRun): void {
    const { label = '' } = record;
    this.clearWayTo(node);
    this.release(node);
    const now = this.run.nodes.get(node.id);
    const decision = decisionAt(node);
    if (now?.label !== undefined) {
      if (now.label !== label) this.refuse(node, record, `but its conditions would give "${now.label}"`);
    } else if (!decision || !labelsOf(decision).includes(label)) {
      this.refuse(node, record, 'so that branch cannot be removed');
    } else {
      if (now?.state !== 'FAILED') this.expect(node, record, 'ACTIVATED');
      else if (record.automatic)
        this.refuse(node, record, `but its conditions would fail (${now.error ?? ''})`);
      this.decide(node, label);
    }
  }

  private expect(node: Node, record: NodeRun, wanted: NodeRun['state']): void {
    this.clearWayTo(node);
    const state = stateOf(this.run, node.id);
    if (state === wanted) return;
    if (state === 'SKIPPED') return this.refuse(node, record, 'but would lie in a branch that was not taken');
    let cause = node;
    for (let id = this.awaitedBy(cause); id !== undefined; id = this.awaitedBy(cause)) {
      cause = this.structure.node(id);
      if (stateOf(this.run, id) !== 'NOT_ACTIVATED') break;
    }
    this.refuse(node, record, `but would have had to wait for ${mention(cause)}`, cause.id);
  }

  private refuse(node: Node, record: NodeRun, obstacle: string, ...others: number[]): void {
    if (this.problems.has(node.id)) return;
    const isOpen = node.type === 'step' && record.state !== 'COMPLETED';
    const remedy = isOpen ? 'Reset it, or choose a later step.' : 'Only what has not begun can be changed.';
    const message = `${capitalised(mention(node))} ${whatHappened(record)}, ${obstacle}. ${remedy}`;
    this.problems.set(node.id, problem('HISTORY', message, [node.id, ...others]));
  }
}

function misfitValues(process: Process, past: WholeRun): ReportEntry[] {
  return [...past.data].flatMap(([name, value]) => {
    const type = elementOf(process, name)?.type;
    if (!type || fitsType(value, type)) return [];
    return problem(
      'HISTORY',
      `"${name}" already holds ${excerpt(value)}, which is not ${describeType(type)}.`,
      [name],
    );
  });
}

export interface Past {
  process: Process;
  inputs: Values;
  run: WholeRun;
}

/**
 * Whether an instance's history could have happened on a changed process, and its data would flow from there.
 * If so, the transitions that take the instance to the node states of that replay.
 */
export function replayOn(changed: Process, past: Past, expressions: ExpressionLanguage) {
  const [before, structure] = [structureOf(past.process), structureOf(changed)];
  const replay = new Replay(structure, newRun(past.inputs), expressions).play(past.run, before);
  const problems = [...replay.problems.values(), ...misfitValues(changed, past.run)];
  // Judged before new conditions decide: a decision that is over would no longer count as a read.
  if (problems.length === 0) problems.push(...dataFlowProblems(changed, replay.run));
  const execution = new Execution(structure, scratchCopy(past.run), expressions);
  if (problems.length > 0) return { problems, transitions: [], run: execution.run };

  replay.catchUp();
  for (const id of past.run.nodes.keys()) {
    if (stateOf(replay.run, id) === 'NOT_ACTIVATED')
      execution.set(structure.find(id) ?? before.node(id), 'NOT_ACTIVATED');
  }
  const latest = new Map<number, Transition>(replay.transitions.map((each) => [each.node, each]));
  for (const { node, name, state, ...details } of latest.values()) {
    const was = past.run.nodes.get(node);
    // A step that has started keeps its state, lease and agent.
    if (
      was?.startedAt !== undefined ||
      (was?.state === state && (state !== 'FAILED' || was.error === details.error))
    )
      continue;
    execution.set(structure.node(node), state, details);
  }
  return { problems, transitions: execution.finishPasses().transitions, run: execution.run };
}
