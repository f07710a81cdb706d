import { ChangeRefusedException, refuseOn } from '../errors.js';
import { problem, type ReportEntry } from '../report.js';
import { Builder, type Environment } from './builder.js';
import { applyChanges } from './changes/apply.js';
import type { Change } from './changes/operations.js';
import { workAt } from './execution.js';
import { difference } from './graph.js';
import { replayOn, type Past } from './history-rule.js';
import { requireStarted, type InstanceEvent, type InstanceState, type Reshaping } from './instance.js';
import type { ConditionLanguage, Process } from './model.js';
import { isOver, stateOf, type Run } from './run.js';
import type { Case } from './running.js';
import { elementOf } from './step-values.js';
import { structureOf } from './structure.js';

export function endedProblems(state: InstanceState): ReportEntry[] {
  const status = requireStarted(state);
  if (status === 'running' || status === 'suspended') return [];
  return [problem('INSTANCE_ENDED', `The instance is ${status}, and takes no change.`, [state.id])];
}

export function pastOf({ state, process }: Pick<Case, 'state' | 'process'>): Past {
  return { process, inputs: state.inputs, run: state.run };
}

function openWork(process: Process, run: Run): Reshaping['open'] {
  return structureOf(process).nodes.flatMap((node) => {
    const state = stateOf(run, node.id);
    const isOpen = state !== 'NOT_ACTIVATED' && !isOver(state) && run.nodes.get(node.id)?.label === undefined;
    return isOpen ? { node: node.id, name: node.name, work: workAt(node) } : [];
  });
}

/** The one check behind changing, undoing and migrating: may the instance go on under this sound process? */
export function planReshaping(past: Past, process: Process, conditions: ConditionLanguage) {
  const { problems, transitions, run } = replayOn(process, past, conditions);
  const effects = (): Reshaping => ({
    process,
    transitions,
    dropped: [...past.run.data.keys()].filter((name) => !elementOf(process, name)),
    open: openWork(process, run),
    ...difference(past.process, process),
  });
  return { problems, run, effects };
}

export function planInstanceChange(current: Case, changes: Change[], environment: Environment) {
  const builder = new Builder(environment, current.state.nextId);
  const { process, edits, problems } = applyChanges(current.process, changes, builder);
  const entries = [...endedProblems(current.state), ...problems];
  if (entries.length > 0) return { entries };
  const plan = planReshaping(pastOf(current), process, environment.conditions);
  return {
    entries: plan.problems,
    accepted: { ...plan, process, edits, steps: builder.steps, nextId: builder.nextId },
  };
}

export function changeInstance(
  current: Case,
  { changes, reason }: { changes: Change[]; reason?: string },
  environment: Environment,
): InstanceEvent[] {
  const { entries, accepted } = planInstanceChange(current, changes, environment);
  refuseOn(entries, ChangeRefusedException, 'Cannot change the instance:');
  if (!accepted || changes.length === 0) return [];
  const { edits, steps, nextId } = accepted;
  return [{ type: 'InstanceChanged', data: { ...accepted.effects(), edits, steps, nextId, reason } }];
}
