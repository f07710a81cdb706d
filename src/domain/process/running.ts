import type { Role, Session } from '../access/session.js';
import {
  AccessDeniedException,
  InvalidInputException,
  InvalidStateException,
  refuseOn,
  UnknownEntityException,
} from '../errors.js';
import { excerpt } from '../json.js';
import { outdatedBindings } from './binding.js';
import type { Environment } from './builder.js';
import { requireReleased } from './design.js';
import { Execution, workAt } from './execution.js';
import type { ExpressionLanguage } from './expressions.js';
import { requireStarted, type InstanceEvent, type InstanceState } from './instance.js';
import { labelsOf, type Process, type Step, type Values } from './model.js';
import { resolveNode, type NodeReference } from './references.js';
import { newRun, scratchCopy, stateOf, type Lease, type NodeState } from './run.js';
import { takeValues } from './step-values.js';
import { decisionAt, mention, structureOf, type Node } from './structure.js';
import type { TemplateState } from './template.js';

/** An instance, the process that it follows, and who acts on it. */
export interface Case {
  state: InstanceState;
  /** Its version of the template, and that with its own changes. */
  base: Process;
  process: Process;
  expressions: ExpressionLanguage;
  session: Session;
}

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
): InstanceEvent[] {
  const { version, process } = requireReleased(template, options.version);
  const lead = `Cannot start "${process.name}":`;
  refuseOn(outdatedBindings(environment.repository, process), InvalidStateException, lead);
  const wanted = process.data.filter(({ input }) => input).map(({ name }) => ({ element: name }));
  const { problems, values: inputs } = takeValues(process, wanted, options.data ?? {});
  refuseOn(problems, InvalidInputException, lead);
  const { transitions } = new Execution(
    structureOf(process),
    newRun(inputs),
    environment.expressions,
  ).begin();
  const { businessKey } = options;
  const data = { template: template.id, version, name: process.name, businessKey, inputs, transitions };
  return [{ type: 'InstanceStarted', data }];
}

export function executionOf({ state, process, expressions }: Case): Execution {
  return new Execution(structureOf(process), scratchCopy(state.run), expressions);
}

export function requireNode({ process, state }: Case, reference: NodeReference): Node {
  const adopted = typeof reference === 'number' ? state.adopted.get(reference) : undefined;
  const found = resolveNode(structureOf(process), adopted ?? reference, 'deciding');
  if (typeof found === 'number') return structureOf(process).node(found);
  throw new (found.code === 'UNKNOWN_NODE' ? UnknownEntityException : InvalidInputException)(found.message);
}

export interface Action {
  verb: string;
  on: 'step' | 'decision' | 'either';
  from: NodeState[];
  /** A role that may do it to anyone's step, as an admin may. */
  alsoFor?: Role;
  /** True if the action itself deals with another agent's hold on the step. */
  takesOver?: boolean;
  /** For an action that ends an attempt: a leased step needs its lease, and any other step none. */
  claim?: Claim;
}

export interface Claim {
  lease?: string;
  now: number;
}

export function requireLease(
  current: Case,
  reference: NodeReference,
  claim: Claim,
): { node: Node; lease: Lease } {
  const node = requireNode(current, reference);
  const { lease } = current.state.run.nodes.get(node.id) ?? {};
  if (claim.lease === undefined) {
    throw new InvalidStateException(
      `A worker has claimed ${mention(node)}. Give its lease, or reset the step.`,
    );
  }
  if (lease?.id === claim.lease && Date.parse(lease.until) > claim.now && current.state.status !== 'aborted')
    return { node, lease };
  throw new InvalidStateException(
    `The lease on ${mention(node)} is lost: it ran out, or the step was taken away.`,
  );
}

function requireRight(
  { state, session }: Case,
  node: Node,
  { alsoFor, takesOver }: Action,
  cannot: string,
): void {
  if (session.roles.some((role) => role === 'admin' || role === alsoFor)) return;
  const { group } = workAt(node);
  const record = state.run.nodes.get(node.id);
  const holder = takesOver || record?.state === 'FAILED' ? undefined : record?.agent;
  if (holder === session.agent) return;
  if (holder !== undefined) throw new AccessDeniedException(`${cannot} "${holder}" is working on it.`);
  if (group !== undefined && !session.groups.includes(group)) {
    throw new AccessDeniedException(
      `${cannot} it is for the group "${group}", which "${session.agent}" is not in.`,
    );
  }
}

/** The node, if the action can be done to it now, and by this agent. */
export function requireActionable(current: Case, reference: NodeReference, action: Action): Node {
  const { verb, on, from, claim } = action;
  const status = requireStarted(current.state);
  const node = requireNode(current, reference);
  const cannot = `Cannot ${verb} ${mention(node)}:`;
  // A worker cannot be paused, and its result must not be lost to a suspension.
  const isDelivery = status === 'suspended' && claim?.lease !== undefined;
  if (status !== 'running' && !isDelivery)
    throw new InvalidStateException(`${cannot} the instance is ${status}.`);
  const kind = node.type === 'step' ? 'step' : decisionAt(node) && 'decision';
  if (!kind || (on !== 'either' && on !== kind)) {
    throw new InvalidStateException(
      `${cannot} it is ${kind ? `a ${kind}` : 'passed without anyone acting'}.`,
    );
  }
  if (claim && (claim.lease ?? current.state.run.nodes.get(node.id)?.lease))
    requireLease(current, node.id, claim);
  const state = stateOf(current.state.run, node.id);
  if (!from.includes(state))
    throw new InvalidStateException(`${cannot} it is ${state}, not ${from.join(' or ')}.`);
  requireRight(current, node, action, cannot);
  return node;
}

export function startStep(current: Case, reference: NodeReference): InstanceEvent[] {
  const node = requireActionable(current, reference, { verb: 'start', on: 'step', from: ['ACTIVATED'] });
  const { transitions } = executionOf(current).start(node, { agent: current.session.agent });
  return [{ type: 'StepStarted', data: { node: node.id, transitions } }];
}

export function completeStep(
  current: Case,
  reference: NodeReference,
  outputs: Values = {},
  claim?: Claim,
): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'complete',
    on: 'step',
    from: ['ACTIVATED', 'RUNNING'],
    claim,
  });
  const { problems, values } = takeValues(current.process, (node.block as Step).writes ?? [], outputs);
  refuseOn(problems, InvalidInputException, `Cannot complete ${mention(node)}:`);
  const execution = executionOf(current);
  if (stateOf(execution.run, node.id) === 'ACTIVATED')
    execution.start(node, { agent: current.session.agent });
  return [
    {
      type: 'StepCompleted',
      data: { node: node.id, transitions: execution.complete(node, values).transitions },
    },
  ];
}

/** Also takes over a decision whose conditions failed. */
export function decide(current: Case, reference: NodeReference, label: string): InstanceEvent[] {
  const node = requireActionable(current, reference, {
    verb: 'decide',
    on: 'decision',
    from: ['ACTIVATED', 'FAILED'],
  });
  const decision = decisionAt(node);
  const labels = decision ? labelsOf(decision) : [];
  if (!labels.includes(label)) {
    throw new InvalidInputException(
      `Cannot decide ${mention(node)} as "${label}": its labels are ${excerpt(labels)}.`,
    );
  }
  const { transitions } = executionOf(current).decide(node, label);
  return [{ type: 'DecisionMade', data: { node: node.id, transitions } }];
}
