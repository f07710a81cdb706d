import { messageOf } from '../../errors.js';
import { problem, warning, type ReportEntry } from '../../report.js';
import { isExpression } from '../model/expressions.js';
import type { Process } from '../model/model.js';
import { awaitedAt, capitalised, mention, type Node } from '../model/nodes.js';
import type { Schedules } from '../model/schedules.js';
import { structureOf } from '../model/structure.js';
import type { EventTrigger } from '../model/triggers.js';
import { firstDue } from '../running/arming.js';
import type { Run } from '../running/run.js';
import { waitsAt, waitsIn } from '../running/waits.js';
import type { Past } from './history.js';

/** The literal timers that cannot be read. With `known`, only those that are not in that process too. */
export function timerProblems(
  process: Process,
  schedules: Schedules,
  now: string,
  known?: Process,
): ReportEntry[] {
  const unreadable = ({ timer, zone }: EventTrigger, lead: string, subjects: number[]) => {
    try {
      // A computed timer fails its node, but its zone is known already.
      if (timer !== undefined) firstDue({ timer: isExpression(timer) ? 'P1D' : timer, zone }, now, schedules);
      return [];
    } catch (error) {
      return problem('INVALID_TIMER', `${lead} ${messageOf(error)}`, subjects);
    }
  };
  const isNew = ({ id, block, head }: Node) => {
    const former = known && structureOf(known).find(id);
    return !former || former.block !== block || former.head !== head;
  };
  const starts = known ? [] : (process.start ?? []);
  const input = starts.some(({ timer }) => timer !== undefined)
    ? process.data.find((element) => element.input)
    : undefined;
  return [
    ...structureOf(process).nodes.flatMap((node) =>
      (isNew(node) ? awaitedAt(node) : []).flatMap(({ trigger }) =>
        unreadable(trigger, `${capitalised(mention(node))} cannot wait.`, [node.id]),
      ),
    ),
    ...starts.flatMap((trigger) => unreadable(trigger, 'The process cannot start by itself.', [])),
    ...(input
      ? [
          problem('MISSING_DATA', `A start timer brings no data, so "${input.name}" cannot be an input.`, [
            input.name,
          ]),
        ]
      : []),
  ];
}

/** The timers that a change arms, or moves, to a time that has passed. */
export function overdueTimers(process: Process, run: Run, before: Run, now: string): ReportEntry[] {
  return waitsIn(process, run).flatMap(({ node, due }) => {
    if (due === undefined || due > now || waitsAt(before, node).some((wait) => wait.due === due)) return [];
    const message = `The timer of ${mention(structureOf(process).node(node))} has been due since ${due}, and will fire at once.`;
    return warning('TIMER_OVERDUE', message, [node]);
  });
}

/** The timers that someone has moved, and that a change sets anew or withdraws. */
export function droppedReschedules(before: Past, run: Run): ReportEntry[] {
  return waitsIn(before.process, before.run).flatMap(({ node, due, rescheduled }) => {
    if (!rescheduled || waitsAt(run, node).some((wait) => wait.due === due)) return [];
    const message = `The timer of ${mention(structureOf(before.process).node(node))} was moved to ${due ?? ''}, which no longer holds.`;
    return warning('RESCHEDULE_DROPPED', message, [node]);
  });
}
