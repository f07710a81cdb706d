import { ChangeRefusedException, InvalidStateException, present, refuseOn } from '../../errors.js';
import { problem, type ReportEntry } from '../../report.js';
import { unprovenData } from '../checks/data-flow.js';
import { declarationProblems } from '../checks/declarations.js';
import { replayOn } from '../checks/history-rule.js';
import type { Past } from '../checks/history.js';
import { controlFlowProblems } from '../checks/soundness.js';
import { Builder, type Environment } from '../model/builder.js';
import { difference } from '../model/graph.js';
import type { Process } from '../model/model.js';
import { patchBetween } from '../model/patch.js';
import type { Case } from '../running/case.js';
import type { Occasion } from '../running/evaluation.js';
import {
  hasEnded,
  requireStarted,
  type InstanceEvent,
  type InstanceState,
  type OwnChange,
  type Reshaping,
} from '../running/instance.js';
import { refreshedWork } from '../running/open-work.js';
import { applyChanges, applyEdit } from './apply.js';
import { Editor } from './editor.js';
import { operationFor, type Change } from './operations.js';

export function endedProblems(state: InstanceState): ReportEntry[] {
  const status = requireStarted(state);
  if (!hasEnded(state)) return [];
  return [problem('INSTANCE_ENDED', `The instance is ${status}, and takes no change.`, [state.id])];
}

export function pastOf({ state, process }: Pick<Case, 'state' | 'process'>): Past {
  return { process, inputs: state.inputs, run: state.run };
}

/** The one check behind changing, undoing and migrating: may the instance go on under this sound process? */
export function planReshaping(past: Past, process: Process, occasion: Occasion) {
  const { problems, execution, computed } = replayOn(process, past, occasion);
  const { run, transitions } = execution;
  const open = problems.length > 0 ? [] : refreshedWork(execution, past.process, computed);
  const effects = (
    /** What the process is stored as a patch of, if it is the instance's own. */ basis?: Process,
  ): Reshaping => ({
    patch: basis && patchBetween(basis, process),
    transitions,
    open,
    ...difference(past.process, process),
  });
  return { entries: problems.length > 0 ? problems : unprovenData(past.process, process, run), run, effects };
}

export function planInstanceChange(current: Case, changes: Change[], environment: Environment) {
  const builder = new Builder(environment, current.state.nextId);
  const { process, edits, problems } = applyChanges(current.process, changes, builder);
  const entries = [...endedProblems(current.state), ...problems];
  if (entries.length > 0) return { entries };
  const plan = planReshaping(pastOf(current), process, current.occasion);
  return {
    entries: plan.entries,
    outcome: { ...plan, process, edits, steps: builder.steps, nextId: builder.nextId },
  };
}

export function changeInstance(
  current: Case,
  { changes, reason }: { changes: Change[]; reason?: string },
  environment: Environment,
): InstanceEvent[] {
  const { entries, outcome } = planInstanceChange(current, changes, environment);
  refuseOn(entries, ChangeRefusedException, 'Cannot change the instance:');
  if (!outcome || changes.length === 0) return [];
  const { edits, steps, nextId } = outcome;
  const warnings = entries.length > 0 ? entries : undefined;
  return [
    {
      type: 'InstanceChanged',
      data: { ...outcome.effects(current.process), edits, steps, nextId, reason, warnings },
    },
  ];
}

/** Applies an instance's own changes to a version of its template, leaving out what that version has done itself. */
export function reapply(base: Process, changes: OwnChange[]) {
  const editor = new Editor(base);
  const problems: ReportEntry[] = [];
  const note = (lead: string, entries: ReportEntry[]) => {
    for (const entry of entries)
      problems.push({
        ...entry,
        message: `The instance's own ${lead} not fit this version: ${entry.message}`,
      });
  };
  const kept = changes.map(({ edits, reason }) => {
    const needed = edits.filter((edit) => {
      if (operationFor(edit).isInEffect?.(editor, edit)) return false;
      note(`change ${edit.type} does`, applyEdit(editor, edit));
      return true;
    });
    return { edits: needed, reason };
  });
  const { process } = editor;
  if (process !== base)
    note('changes do', [...controlFlowProblems(process), ...declarationProblems(process)]);
  return { process, problems, changes: kept.filter(({ edits }) => edits.length > 0) };
}

const CANNOT_UNDO = 'Cannot undo the last change:';

export function planUndo(current: Case) {
  const ended = endedProblems(current.state);
  if (ended.length > 0) return { entries: ended };
  if (current.state.changes.length === 0)
    throw new InvalidStateException(`${CANNOT_UNDO} the instance has none of its own.`);
  const { process, changes, problems } = reapply(current.base, current.state.changes.slice(0, -1));
  if (problems.length > 0) return { entries: problems };
  const plan = planReshaping(pastOf(current), process, current.occasion);
  return { entries: plan.entries, outcome: { ...plan, process, isOwn: changes.length > 0 } };
}

export function undoChange(current: Case, reason?: string): InstanceEvent[] {
  const { entries, outcome } = planUndo(current);
  refuseOn(entries, ChangeRefusedException, CANNOT_UNDO);
  const { effects, isOwn } = present(outcome, 'the plan');
  return [{ type: 'ChangeUndone', data: { ...effects(isOwn ? current.process : undefined), reason } }];
}
