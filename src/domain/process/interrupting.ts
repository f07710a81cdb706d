import { InvalidStateException } from '../errors.js';
import { requireStarted, type InstanceEvent, type InstanceState } from './instance.js';
import type { NodeReference } from './references.js';
import { executionOf, requireActionable, type Case } from './running.js';

/** Offers a failed step again, or evaluates a failed decision's conditions again. */
export function retryStep(current: Case, reference: NodeReference): InstanceEvent[] {
  const node = requireActionable(current, reference, { verb: 'retry', on: 'either', from: ['FAILED'] });
  return [
    {
      type: 'StepRetried',
      data: { node: node.id, transitions: executionOf(current).reconsider(node).transitions },
    },
  ];
}

/** Erases a step's start, and with it any lease. */
export function resetStep(current: Case, reference: NodeReference): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'reset',
    on: 'step',
    from: ['RUNNING', 'SUSPENDED', 'FAILED'],
    alsoFor: 'operator',
  });
  return [
    { type: 'StepReset', data: { node: node.id, transitions: executionOf(current).offer(node).transitions } },
  ];
}

export function suspendStep(current: Case, reference: NodeReference): InstanceEvent[] {
  const node = requireActionable(current, reference, { verb: 'suspend', on: 'step', from: ['RUNNING'] });
  const { transitions } = executionOf(current).set(node, 'SUSPENDED');
  return [{ type: 'StepSuspended', data: { node: node.id, transitions } }];
}

/** A worker's step keeps its lease through a suspension, so that it is offered again once that has run out. */
export function resumeStep(current: Case, reference: NodeReference): InstanceEvent[] {
  const node = requireActionable(current, reference, { verb: 'resume', on: 'step', from: ['SUSPENDED'] });
  const { lease } = current.state.run.nodes.get(node.id) ?? {};
  const { transitions } = executionOf(current).set(node, 'RUNNING', { lease });
  return [{ type: 'StepResumed', data: { node: node.id, transitions } }];
}

const STATUS_CHANGES = {
  suspended: { type: 'InstanceSuspended', verb: 'suspend' },
  running: { type: 'InstanceResumed', verb: 'resume' },
  aborted: { type: 'InstanceAborted', verb: 'abort' },
} as const;

export function setStatus(
  state: InstanceState,
  wanted: keyof typeof STATUS_CHANGES,
  reason?: string,
): InstanceEvent[] {
  const status = requireStarted(state);
  const { type, verb } = STATUS_CHANGES[wanted];
  if (status === wanted) return [];
  if (status === 'finished' || status === 'aborted')
    throw new InvalidStateException(`Cannot ${verb} the instance: it is ${status}.`);
  return [{ type, data: { reason } }];
}
