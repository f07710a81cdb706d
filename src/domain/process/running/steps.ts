import type { EventMetadata } from '../../aggregate.js';
import { InvalidInputException, InvalidStateException, refuseOn } from '../../errors.js';
import { excerpt, own } from '../../json.js';
import { stepsOf } from '../blocks/kinds.js';
import { outdatedBindings } from '../model/binding.js';
import type { Environment } from '../model/builder.js';
import { labelsOf, type Step, type Values } from '../model/model.js';
import { decisionAt, mention } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import { structureOf } from '../model/structure.js';
import { requireReleased } from '../versions/design.js';
import type { TemplateState } from '../versions/template.js';
import { requireActionable, type Claim } from './actions.js';
import { executionOf, type Case } from './case.js';
import { occasionOf } from './evaluation.js';
import { Execution } from './execution.js';
import type { InstanceEvent } from './instance.js';
import { newRun, stateOf } from './run.js';
import { takeResult, takeValues } from './step-values.js';

export interface StartOptions {
  data?: Values;
  businessKey?: string;
  /** By default, the latest released version. */
  version?: number;
}

export function startInstance(
  template: TemplateState,
  options: StartOptions,
  environment: Environment,
  { at, agent }: Pick<EventMetadata, 'at' | 'agent'>,
): InstanceEvent[] {
  const { version, process } = requireReleased(template, options.version);
  const lead = `Cannot start "${process.name}":`;
  refuseOn(outdatedBindings(environment.repository, stepsOf(process.flow)), InvalidStateException, lead);
  const wanted = process.data.filter(({ input }) => input).map(({ name }) => ({ element: name }));
  const { initiator } = process;
  const given = { ...options.data };
  if (initiator !== undefined) {
    if (!wanted.some(({ element }) => element === initiator)) wanted.push({ element: initiator });
    if (own(given, initiator) === undefined)
      Object.defineProperty(given, initiator, { value: agent, enumerable: true });
  }
  const { problems, outputs, clears } = takeValues(process, wanted, given);
  refuseOn(problems, InvalidInputException, lead);
  const inputs = Object.fromEntries(Object.entries(outputs).filter(([name]) => !clears?.includes(name)));
  const { businessKey } = options;
  const occasion = occasionOf(environment.expressions, at, businessKey);
  const { transitions } = new Execution(structureOf(process), newRun(inputs), occasion).begin();
  const data = { template: template.id, version, name: process.name, businessKey, inputs, transitions };
  return [{ type: 'InstanceStarted', data }];
}

export function startStep(current: Case, reference: NodeReference, offer?: string): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'start',
    on: 'step',
    from: ['ACTIVATED'],
    offer,
  });
  const { transitions } = executionOf(current).start(node, { agent: current.session.agent });
  return [{ type: 'StepStarted', data: { node: node.id, transitions } }];
}

export function completeStep(
  current: Case,
  reference: NodeReference,
  outputs: Values = {},
  claim?: Claim,
  offer?: string,
): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'complete',
    on: 'step',
    from: ['ACTIVATED', 'RUNNING'],
    claim,
    offer,
  });
  const { problems } = takeResult(current.process, node.block as Step, outputs);
  refuseOn(problems, InvalidInputException, `Cannot complete ${mention(node)}:`);
  const execution = executionOf(current);
  if (stateOf(execution.run, node.id) === 'ACTIVATED')
    execution.start(node, { agent: current.session.agent });
  return [
    {
      type: 'StepCompleted',
      data: { node: node.id, transitions: execution.complete(node, outputs).transitions },
    },
  ];
}

/** Also takes over a decision whose conditions failed. */
export function decide(
  current: Case,
  reference: NodeReference,
  label: string,
  offer?: string,
): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'decide',
    on: 'decision',
    from: ['ACTIVATED', 'FAILED'],
    offer,
  });
  const decision = decisionAt(node);
  const labels = decision ? labelsOf(decision) : [];
  if (!labels.includes(label)) {
    throw new InvalidInputException(
      `Cannot decide ${mention(node)} as "${label}": its labels are ${excerpt(labels)}.`,
    );
  }
  const { transitions } = executionOf(current).decide(node, [label]);
  return [{ type: 'DecisionMade', data: { node: node.id, transitions } }];
}
