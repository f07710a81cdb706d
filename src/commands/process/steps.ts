import { resetStep, resumeStep, retryStep, suspendStep } from '../../domain/process/interrupting.js';
import { failStep } from '../../domain/process/leasing.js';
import type { Values } from '../../domain/process/model.js';
import { completeStep, decide, startStep } from '../../domain/process/running.js';
import { Declare } from '../../messages/message.js';
import { values } from '../../messages/outline-shapes.js';
import { flag, name, optional, text, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { handleOnNode, NodeCommand } from './instance-commands.js';

@Declare('StartStep', 'worker', 'Takes an activated step.')
export class StartStep extends NodeCommand<StartStep> {}

handleOnNode(StartStep, (current, { node }) => startStep(current, node));

@Declare(
  'CompleteStep',
  'worker',
  'Completes a step with its outputs, starting it first if it is only activated.',
)
export class CompleteStep extends NodeCommand<CompleteStep> {
  @Is(optional(values)) outputs?: Values;
  /** Needed for a step that was claimed. */
  @Is(optional(uuid)) lease?: string;
}

handleOnNode(CompleteStep, (current, { node, outputs, lease }, now) =>
  completeStep(current, node, outputs, { lease, now }),
);

@Declare('Decide', 'worker', 'Picks the branch of a choice, or "exit" or "repeat" at the end of a loop.')
export class Decide extends NodeCommand<Decide> {
  @Is(name) label!: string;
}

handleOnNode(Decide, (current, { node, label }) => decide(current, node, label));

@Declare(
  'FailStep',
  'worker',
  'Marks a step as failed. A claimed one is offered again while attempts remain.',
)
export class FailStep extends NodeCommand<FailStep> {
  @Is(optional(text)) error?: string;
  @Is(optional(uuid)) lease?: string;
  /** Leaves a claimed step to a person at once. */
  @Is(optional(flag)) final?: boolean;
}

handleOnNode(FailStep, (current, { node, error = '', lease, final }, now) =>
  failStep(current, node, error, { lease, final, now }),
);

@Declare('RetryStep', 'worker', 'Offers a failed step again, or evaluates a failed condition again.')
export class RetryStep extends NodeCommand<RetryStep> {}

handleOnNode(RetryStep, (current, { node }) => retryStep(current, node));

@Declare('ResetStep', 'worker', "Erases a step's start, and offers it again.")
export class ResetStep extends NodeCommand<ResetStep> {}

handleOnNode(ResetStep, (current, { node }) => resetStep(current, node));

@Declare('SuspendStep', 'worker', 'Pauses a running step.')
export class SuspendStep extends NodeCommand<SuspendStep> {}

handleOnNode(SuspendStep, (current, { node }) => suspendStep(current, node));

@Declare('ResumeStep', 'worker', 'Lets a suspended step run again.')
export class ResumeStep extends NodeCommand<ResumeStep> {}

handleOnNode(ResumeStep, (current, { node }) => resumeStep(current, node));
