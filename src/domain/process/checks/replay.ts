import { groupBy } from '../../collections.js';
import { messageOf } from '../../errors.js';
import { excerpt, same } from '../../json.js';
import { problem, type ReportEntry } from '../../report.js';
import { elementOf, portOf, targetsOf, variablesOf } from '../model/data-access.js';
import type { Expression } from '../model/expressions.js';
import {
  conditionsOf,
  labelsOf,
  REPEAT,
  type Choice,
  type Loop,
  type Step,
  type Values,
} from '../model/model.js';
import { capitalised, decisionAt, mention, type Node } from '../model/nodes.js';
import { reaching } from '../model/precedence.js';
import { sameMapping } from '../model/step-terms.js';
import { structureOf, type Structure } from '../model/structure.js';
import type { Occasion } from '../running/evaluation.js';
import { Execution, isAutomatic } from '../running/execution.js';
import { newRun, stateOf, write, type NodeRun, type Transition, type Write } from '../running/run.js';
import { getsAllData, takeValues } from '../running/step-values.js';
import { DataHistory, isInHistory, type Past } from './history.js';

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

/** What a recorded decision tells about its conditions: those that it passed over were false. */
function outcomesIn(decision: Choice | Loop, label: string): Map<string, boolean> {
  if (decision.type === 'loop') return new Map([[decision.repeatIf?.expression ?? '', label === REPEAT]]);
  const outcomes = new Map<string, boolean>();
  for (const { condition, label: each } of decision.branches) {
    if (condition) outcomes.set(condition.expression, each === label);
    if (condition && each === label) break;
  }
  return outcomes;
}

function differenceOf(had: Values, evaluate: () => Values): string | undefined {
  try {
    const values = evaluate();
    return same(values, had) ? undefined : `${excerpt(values)} instead of ${excerpt(had)}`;
  } catch (error) {
    return `a failure (${messageOf(error).replace(/\.$/, '')})`;
  }
}

/** Plays a history on another process. Where an entry cannot happen, it notes why and lets it happen anyway. */
export class Replay extends Execution {
  readonly problems = new Map<number, ReportEntry>();
  /** For each node that the engine has newly done on the way to something that has happened: its place in the history. */
  readonly backdated = new Map<number, Transition['backdated']>();
  /** The elements that new steps have computed. */
  readonly computed = new Set<string>();
  private readonly before: Structure;
  private readonly history: DataHistory;
  /** Expressions wait for their moment in the history, or for its end, so that they never see stale data. */
  private held: Set<Node> | undefined = new Set();
  private judge?: (condition: Expression) => boolean;
  private newlyDone: Node[] = [];

  constructor(
    structure: Structure,
    private readonly past: Past,
    occasion: Occasion,
  ) {
    super(structure, newRun(past.inputs), occasion);
    this.before = structureOf(past.process);
    this.history = new DataHistory(past);
  }

  play(): this {
    const entries: [at: number | undefined, play: () => unknown][] = [];
    const rewrite = (writes: Write[]) => {
      for (const each of writes) entries.push([each.at, () => write(this.run, each)]);
    };
    rewrite(this.past.run.edits);
    for (const [id, record] of this.past.run.nodes) {
      if (!isInHistory(record)) continue;
      const { startedAt, endedAt, passes } = record;
      const node = this.structure.find(id);
      if (!node) {
        this.refuse(this.before.node(id), record, 'so it cannot be removed');
      } else if (passes) {
        entries.push([passes.enteredAt, () => this.expect(node, record, 'COMPLETED')]);
        rewrite(passes.writes);
      } else if (node.type === 'step') {
        entries.push(
          [startedAt, () => this.startAgain(node, record)],
          [endedAt, () => this.completeAgain(node, record)],
        );
      } else {
        entries.push([endedAt, () => this.decideAgain(node, record)]);
      }
    }
    this.begin();
    const happened = entries.filter((entry): entry is [number, () => unknown] => entry[0] !== undefined);
    let [previous, current] = [0, 0];
    for (const [at, play] of happened.sort(([a], [b]) => a - b)) {
      if (at > current) [previous, current] = [current, at];
      play();
      if (this.newlyDone.length > 0) this.backdate(previous, at);
    }
    return this;
  }

  /** Lets the engine do what the history has not reached, on the data of now. */
  catchUp(): void {
    const waiting = [...(this.held ?? [])];
    this.held = undefined;
    for (const node of waiting) this.reconsider(node);
  }

  /** What an offer would give is no part of the history. */
  override offer(node: Node): this {
    return this.set(node, 'ACTIVATED');
  }

  protected override enter(node: Node): void {
    if (!this.held || !isAutomatic(node)) return this.enterNow(node);
    this.held.add(node);
    this.offer(node);
  }

  /** The history holds only each loop's latest pass, so none of it may slip into a further one. */
  override goRound(): void {}

  override holds(condition: Expression): boolean {
    return this.judge ? this.judge(condition) : super.holds(condition);
  }

  private enterNow(node: Node): void {
    super.enter(node);
    for (const element of Object.keys(this.run.nodes.get(node.id)?.outputs ?? {})) this.computed.add(element);
  }

  private backdate(after: number, before: number): void {
    this.newlyDone.splice(0).forEach(({ id }, index, all) => {
      const at = after + ((before - after) * (index + 1)) / (all.length + 1);
      const written = Object.keys(this.run.nodes.get(id)?.outputs ?? {});
      this.backdated.set(id, {
        at,
        superseded: written.filter((name) => this.history.isWrittenAfter(name, at)),
      });
    });
  }

  private recordOf({ id }: Node): NodeRun | undefined {
    const record = this.past.run.nodes.get(id);
    return record && isInHistory(record) ? record : undefined;
  }

  /** One of these variables that has another value now than it had at that time. */
  private altered(names: Iterable<string>, time = 0): string | undefined {
    for (const name of names)
      if (!same(this.run.data.get(name), this.history.valueBefore(name, time))) return name;
    return undefined;
  }

  private release(node: Node): void {
    if (!this.held?.delete(node)) return;
    const [record, decision] = [this.recordOf(node), decisionAt(node)];
    if (record && decision) this.reviewDecision(node, decision, record);
    else {
      this.enterNow(node);
      this.newlyDone.push(node);
    }
    this.settle();
  }

  /** A condition whose text and values are unchanged is not evaluated again: the rules of evaluation may have changed. */
  private reviewDecision(node: Node, decision: Choice | Loop, record: NodeRun): void {
    const former = decisionAt(this.before.node(node.id)) ?? decision;
    const isUnchanged = ({ reads, readsAny }: Expression) =>
      this.altered(readsAny ? [...reads, ...this.computed] : reads, record.endedAt) === undefined;
    const conditions = conditionsOf(decision);
    // Someone overruled these very conditions after they had failed.
    if (!record.automatic && same(conditions, conditionsOf(former)) && conditions.every(isUnchanged)) return;
    const known = record.automatic ? outcomesIn(former, record.label ?? '') : undefined;
    const evaluator = this.evaluator.at(record.endedOn);
    this.judge = (condition) =>
      (isUnchanged(condition) ? known?.get(condition.expression) : undefined) ?? evaluator.holds(condition);
    super.enter(node);
    this.judge = undefined;
  }

  /** What the engine does on the way to something that has happened must have been done by then. */
  private clearWayTo(node: Node): void {
    while (this.held?.size && stateOf(this.run, node.id) === 'NOT_ACTIVATED') {
      const earlier = reaching(this.structure, [node]);
      const due = [...this.held].filter(
        (each) => earlier.has(each.id) && !(each.type === 'step' && this.recordOf(each)),
      );
      if (due.length === 0) return;
      for (const each of due) this.release(each);
    }
  }

  private startAgain(node: Node, record: NodeRun): void {
    const [step, former] = [node.block as Step, this.before.node(node.id).block as Step];
    this.expect(node, record, 'ACTIVATED');
    this.held?.delete(node);
    const obstacle = this.otherInputs(step, former, record);
    if (obstacle) this.refuse(node, record, obstacle);
    if (record.state !== 'COMPLETED') {
      if (former.activity?.id !== step.activity?.id)
        this.refuse(node, record, 'so it cannot get another activity');
      if (former.worker !== step.worker || step.compute)
        this.refuse(node, record, 'so it cannot go to another worker');
    }
    this.start(node);
  }

  private otherInputs(step: Step, former: Step, record: NodeRun): string | undefined {
    const available = this.availableTo(step);
    const missing = step.reads?.find(
      ({ element, optional }) =>
        !optional && !available.includes(element) && elementOf(this.structure.process, element),
    );
    if (missing) return `but would not have had its input "${missing.element}"`;
    const { process } = this.structure;
    if (
      process.open &&
      this.past.process.open &&
      !step.compute &&
      !former.compute &&
      !step.reads !== !former.reads
    )
      return step.reads
        ? 'having read all data, but would have read only some'
        : 'but would have read all data';
    const [read, wouldRead] = [inputNames(former, record.reads ?? []), inputNames(step, available)];
    if (!same(read, wouldRead))
      return `having read ${excerpt(read)}, but would have read ${excerpt(wouldRead)}`;
    const readsAny = getsAllData(this.past.process, former) || former.parsed?.some((each) => each.readsAny);
    const names = readsAny ? this.computed : [...available, ...variablesOf(former).early];
    const obstacle = this.otherValue(names, record.startedAt);
    if (obstacle !== undefined || sameMapping(step.inputs, former.inputs) || step.compute) return obstacle;
    const evaluator = this.evaluator.at(record.offeredOn);
    const other = differenceOf(record.work?.inputs ?? {}, () => evaluator.mapped(step, step.inputs));
    return other && `but its inputs would give ${other}`;
  }

  private otherValue(names: Iterable<string>, time = 0): string | undefined {
    const name = this.altered(names, time);
    if (name === undefined) return undefined;
    const [had, has] = [this.history.valueBefore(name, time), this.run.data.get(name)];
    return `having read "${name}" as ${excerpt(had)}, but would have read ${excerpt(has)}`;
  }

  private completeAgain(node: Node, record: NodeRun): void {
    const { outputs = {}, clears } = record;
    const obstacle = this.otherOutputs(node.block as Step, this.before.node(node.id).block as Step, record);
    if (obstacle) this.refuse(node, record, obstacle);
    this.leave(node, { outputs, clears });
    this.settle();
  }

  private otherOutputs(step: Step, former: Step, record: NodeRun): string | undefined {
    const { outputs = {}, result = outputs, work, endedAt, endedOn } = record;
    const fromData = variablesOf(former).late.filter((name) => !Object.hasOwn(result, name));
    const obstacle = this.otherValue(fromData, endedAt);
    if (obstacle !== undefined) return obstacle;
    const mappings = step.compute ? (['inputs', 'compute', 'outputs'] as const) : (['outputs'] as const);
    const isRemapped =
      mappings.some((each) => !sameMapping(step[each], former[each])) ||
      step.keepResult !== former.keepResult;
    if (isRemapped) {
      const evaluator = this.evaluator.at(endedOn);
      const writes = () =>
        step.compute ? evaluator.computed(step) : evaluator.written(step, result, work?.inputs);
      const other = differenceOf(outputs, () => writes().outputs);
      return other && `but its expressions would give ${other}`;
    }
    const { process } = this.structure;
    // A variable may have been declared after the step wrote it.
    const unlisted = process.open ? Object.keys(outputs).map((element) => ({ element, optional: true })) : [];
    const edges = [...(step.writes ?? []), ...targetsOf(step), ...unlisted].map(({ element, optional }) => ({
      element,
      optional,
    }));
    const listed = [...groupBy(edges, ({ element }) => element).values()].flatMap((group) =>
      group.slice(0, 1),
    );
    const misfit = takeValues(process, listed, outputs).problems.find(
      ({ code }) => code !== 'VALUE_REQUIRED',
    );
    return misfit && `with outputs that would not fit (${misfit.message.slice(0, -1)})`;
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
      this.decide(node, [label]);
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
