import type { EventMetadata } from '../../aggregate.js';
import { distinct } from '../../collections.js';
import { InvalidInputException, InvalidStateException, present, refuseOn } from '../../errors.js';
import { excerpt, own } from '../../json.js';
import { stepsOf } from '../blocks/kinds.js';
import { outdatedBindings } from '../model/binding.js';
import type { Environment } from '../model/builder.js';
import { labelsOf, type Step, type Values } from '../model/model.js';
import { decisionAt, mention, taskAt } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import { structureOf } from '../model/structure.js';
import { catcherOf } from '../model/targets.js';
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
  refuseOn(outdatedBindings(environment.repository, stepsOf(process)), InvalidStateException, lead);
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
  chosen: string | string[],
  offer?: string,
): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'decide',
    on: 'decision',
    from: ['ACTIVATED', 'FAILED'],
    offer,
  });
  const [known, wanted] = [labelsOf(present(decisionAt(node), 'a decision')), distinct([chosen].flat())];
  const unknown = wanted.find((label) => !known.includes(label));
  if (unknown !== undefined)
    throw new InvalidInputException(
      `Cannot decide ${mention(node)} as "${unknown}": its labels are ${excerpt(known)}.`,
    );
  const isInclusive = node.type === 'orSplit';
  if (wanted.length === 0 || (wanted.length > 1 && !isInclusive))
    throw new InvalidInputException(
      `Cannot decide ${mention(node)}: it takes ${isInclusive ? 'at least' : 'exactly'} one of ${excerpt(known)}.`,
    );
  const { transitions } = executionOf(current).decide(
    node,
    known.filter((label) => wanted.includes(label)),
  );
  return [{ type: 'DecisionMade', data: { node: node.id, transitions } }];
}

/** Ends a step with an error for the nearest handler. If there is none, it is left FAILED without further attempts. */
export function throwError(
  current: Case,
  reference: NodeReference,
  { code, message, data = {} }: { code: string; message?: string; data?: Values },
  claim?: Claim,
  offer?: string,
): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'throw an error at',
    on: 'step',
    from: ['ACTIVATED', 'RUNNING'],
    claim,
    offer,
  });
  const execution = executionOf(current);
  const catcher = execution.structure.find(catcherOf(node, { code })?.node ?? 0);
  if (catcher) {
    const { problems } = takeResult(current.process, present(taskAt(catcher), 'a handler'), data);
    refuseOn(
      problems,
      InvalidInputException,
      `The data of the error "${code}" does not fit ${mention(catcher)}:`,
    );
  }
  if (execution.stateOf(node.id) === 'ACTIVATED') execution.start(node, { agent: current.session.agent });
  if (!execution.raise(node, { code, message }, data))
    execution.set(node, 'FAILED', {
      error: `No handler catches the error "${code}"${message === undefined ? '.' : `: ${message}`}`,
    });
  return [{ type: 'ErrorThrown', data: { node: node.id, code, data, transitions: execution.transitions } }];
}
