import { isoTime } from '../../clock.js';
import { dueDate } from '../../durations.js';
import { InvalidInputException, InvalidStateException } from '../../errors.js';
import { excerpt } from '../../json.js';
import type { Values } from '../model/model.js';
import { mention } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import { structureOf } from '../model/structure.js';
import { executionOf, requireNode, type Case } from './case.js';
import { hasEnded, type InstanceEvent } from './instance.js';
import { waitsAt } from './waits.js';
import { DUE_EXAMPLE } from './work.js';

/** One wait, as it was armed. Its token is never given out again. */
export interface WaitAddress {
  node: number;
  offer: string;
  label?: string;
}

export interface Cause {
  /** The stream of the message or signal, and its ID. */
  source?: string;
  id?: string;
  data?: Values;
}

/** It gives no event if the wait is gone or not yet due, so it may be repeated and raced. */
export function endWait(
  current: Case,
  address: WaitAddress,
  { source, id, data }: Cause = {},
): InstanceEvent[] {
  const { state, process, occasion } = current;
  const node = structureOf(process).find(state.adopted.get(address.node) ?? address.node);
  if (!node || state.status !== 'running' || state.run.nodes.get(node.id)?.offer !== address.offer) return [];
  const wait = waitsAt(state.run, node.id).find(({ label }) => label === address.label);
  if (!wait || (wait.due !== undefined && Date.parse(wait.due) > Date.parse(occasion.now))) return [];
  const { transitions } = executionOf(current).arrive(node, { ...wait, id }, data);
  return [{ type: 'WaitEnded', data: { node: node.id, label: wait.label, source, transitions } }];
}

/** `reference` names the node that waits, or the step or section whose handler does. */
export function reschedule(
  current: Case,
  reference: NodeReference,
  { due: given, label, reason }: { due: string; label?: string; reason?: string },
): InstanceEvent[] {
  const { state, process, occasion } = current;
  const [named, structure] = [requireNode(current, reference), structureOf(process)];
  const cannot = `Cannot reschedule ${mention(named)}:`;
  if (hasEnded(state)) throw new InvalidStateException(`${cannot} the instance is ${state.status ?? ''}.`);
  const due = dueDate(given, occasion.now);
  if (due === undefined) throw new InvalidInputException(`${cannot} give ${DUE_EXAMPLE}, not "${given}".`);
  const handlers = named.head
    ? []
    : structure.sequencesOf(named.block).flatMap(({ head }) => (head ? structure.node(head.id) : []));
  const timers = [named, ...handlers].flatMap((node) =>
    waitsAt(state.run, node.id).flatMap((wait) =>
      wait.due === undefined ? [] : { node, wait, name: wait.label ?? node.name },
    ),
  );
  const [timer, another] = timers.filter(
    ({ node, name }) => label === undefined || [name, node.head?.key].includes(label),
  );
  if (timers.length === 0) throw new InvalidStateException(`${cannot} no timer is running there.`);
  if (!timer || another)
    throw new InvalidInputException(
      `${cannot} give the label of one of its timers, ${excerpt(timers.map(({ name }) => name))}.`,
    );
  const [{ node, wait }, moment] = [timer, isoTime(Date.parse(due))];
  if (wait.due === moment) return [];
  const waits = waitsAt(state.run, node.id).map((each) =>
    each === wait ? { ...each, due: moment, rescheduled: true } : each,
  );
  const open = [{ node: node.id, name: node.name, work: { kind: 'wait', waits } as const }];
  return [
    {
      type: 'TimerRescheduled',
      data: { node: node.id, label: wait.label, due: moment, reason, transitions: [], open },
    },
  ];
}
