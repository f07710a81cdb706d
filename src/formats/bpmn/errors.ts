// What handlers catch, and what error events throw.
import type { ExitOutline } from '../../domain/process/model/outline.js';
import { isExpression } from '../../domain/process/model/expressions.js';
import { FAILURE_CODE } from './conventions.js';
import { detailsOf, idOf, keyOf, nameOf, type Element } from './document.js';
import type { Reading } from './elements.js';
import type { Catcher } from './net.js';
import { definitionsOf, isAwaitable, jumpOf, triggersOf } from './support.js';

function errorOf(event: Element): Element | undefined {
  return definitionsOf(event).find(({ errorRef }) => errorRef)?.errorRef;
}

/** An engine takes an error without a code for any error. In a drawing, its name tells it from the others. */
function caughtCode(event: Element, { behaviour }: Reading): string {
  const error = errorOf(event);
  return (
    (jumpOf(event) ?? error?.errorCode?.trim()) || (error && !behaviour ? nameOf(error) || idOf(error) : '*')
  );
}

/** The handlers for the boundary events of one activity, or for the event sub-processes of one scope. */
export function catchersFor(events: Element[], reading: Reading): Catcher[] {
  const [codes, awaited] = [new Set<string | undefined>(), new Set<string>()];
  return events.map((event) => {
    const { trigger, label, writes, outputs, keepResult } = (detailsOf(event) ?? {}) as Catcher & {
      trigger?: Catcher;
    };
    const rest = {
      label: nameOf(event) || label,
      key: keyOf(event),
      ...{ writes, outputs, keepResult },
      ...reading.behaviour?.catchOf(event),
    };
    if (isAwaitable(event)) return { ...reading.triggers.awaitedBy(event, awaited), ...rest };
    const isFailure =
      trigger?.failure === true && (errorOf(event)?.errorCode ?? FAILURE_CODE) === FAILURE_CODE;
    let error = isFailure ? undefined : caughtCode(event, reading);
    if (codes.has(error)) {
      error = idOf(event);
      const predicate = `catches what an earlier one beside it does, so it is left with the code "${error}". Give it an error of its own.`;
      reading.findings.add('warning', 'REPEATED', event, predicate);
    }
    codes.add(error);
    return { ...(error === undefined ? { failure: true } : { error }), ...rest };
  });
}

/** The exit of an error or terminate end event. `scope` is what it terminates. */
export function exitAt(
  event: Element,
  scope: true | string,
  key: string,
  reading: Reading,
): ExitOutline | undefined {
  const [triggers, error, name] = [triggersOf(event), errorOf(event), nameOf(event) || undefined];
  if (triggers.includes('Error')) {
    const code =
      (jumpOf(event) ?? error?.errorCode?.trim()) || nameOf(error ?? event) || idOf(error ?? event);
    if (isExpression(code))
      reading.findings.add(
        'warning',
        'NOT_EVALUATED',
        event,
        `throws the text \`${code}\` as its code, not its value.`,
      );
    return { throw: code, name, key };
  }
  if (!triggers.includes('Terminate')) return undefined;
  const leave = reading.behaviour?.terminatesAll(event) ? true : scope;
  reading.left.add(leave);
  return { leave, terminate: true, name, key };
}
