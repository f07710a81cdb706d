import type { Values } from '../../domain/process/model.js';
import { completeStep, decide, startStep } from '../../domain/process/running.js';
import { Declare } from '../../messages/message.js';
import { values } from '../../messages/outline-shapes.js';
import { name, optional } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { handle } from '../command.js';
import { NodeCommand } from './node-command.js';
import { onCase } from './on-case.js';

@Declare('StartStep', 'worker', 'Takes an activated step.')
export class StartStep extends NodeCommand<StartStep> {}

handle(StartStep, async ({ instance, node }, context) => {
  await onCase(context, instance, (current) => startStep(current, node));
});

@Declare(
  'CompleteStep',
  'worker',
  'Completes a step with its outputs, starting it first if it is only activated.',
)
export class CompleteStep extends NodeCommand<CompleteStep> {
  @Is(optional(values)) outputs?: Values;
}

handle(CompleteStep, async ({ instance, node, outputs }, context) => {
  await onCase(context, instance, (current) => completeStep(current, node, outputs));
});

@Declare('Decide', 'worker', 'Picks the branch of a choice, or "exit" or "repeat" at the end of a loop.')
export class Decide extends NodeCommand<Decide> {
  @Is(name) label!: string;
}

handle(Decide, async ({ instance, node, label }, context) => {
  await onCase(context, instance, (current) => decide(current, node, label));
});
