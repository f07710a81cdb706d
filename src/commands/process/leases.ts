import { STEP_ROLES } from '../../domain/process/running/actions.js';
import { claimStep, extendLease, handBackStep, type Job } from '../../domain/process/running/leasing.js';
import { attempts, backoffMs, leaseMs } from '../../messages/lease-rules.js';
import { Declare } from '../../messages/message.js';
import { name, optional, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { handle } from '../command.js';
import { jobAsClaimed } from './claimed-job.js';
import { handleOnNode, NodeCommand } from './instance-commands.js';
import { onCase } from './on-case.js';

@Declare(
  'ClaimStep',
  STEP_ROLES,
  'Takes a lease on one step. It gives null if the step has used up its attempts.',
)
export class ClaimStep extends NodeCommand<ClaimStep, Job | null> {
  /** Refuses a step that is for another component or worker. */
  @Is(optional(name)) component?: string;
  @Is(leaseMs) leaseMs?: number;
  @Is(attempts) attempts?: number;
  @Is(backoffMs) backoffMs?: number;
}

handle(ClaimStep, async (command, context) => {
  const { events, state } = await onCase(context, command.instance, (current, { at, commandId }) =>
    claimStep(current, command.node, command, commandId, Date.parse(at)),
  );
  const [event] = events;
  if (event?.type !== 'StepClaimed') return null;
  const claim = { instance: command.instance, node: event.data.node, lease: event.metadata.commandId };
  return jobAsClaimed(context, claim, { state, version: event.streamVersion });
});

@Declare('ExtendLease', STEP_ROLES, 'Makes a lease that still holds last for leaseMs from now.')
export class ExtendLease extends NodeCommand<ExtendLease> {
  @Is(uuid) lease!: string;
  @Is(leaseMs) leaseMs?: number;
}

handleOnNode(ExtendLease, (current, { node, lease, leaseMs }, now) =>
  extendLease(current, node, { lease, now }, leaseMs),
);

@Declare('HandBackStep', STEP_ROLES, 'Gives up a lease. The step is due again at once, and loses no attempt.')
export class HandBackStep extends NodeCommand<HandBackStep> {
  @Is(uuid) lease!: string;
}

handleOnNode(HandBackStep, (current, { node, lease }, now) => handBackStep(current, node, { lease, now }));
