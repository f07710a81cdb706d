import type { Case } from '../../domain/process/running/case.js';
import type { InstanceEvent } from '../../domain/process/running/instance.js';
import type { NodeReference } from '../../domain/process/model/references.js';
import { nodeReference } from '../../messages/outline-shapes.js';
import { name, optional, text, uuid } from '../../messages/rules.js';
import { Is, type Shape } from '../../messages/shape.js';
import { Command, handle } from '../command.js';
import { onCase } from './on-case.js';

/** A command on a whole instance, whose reason goes into the history. */
export abstract class ReasonedCommand<Self, Result = void> extends Command<Self, Result> {
  @Is(uuid) instance!: string;
  @Is(optional(text)) reason?: string;
}

/** A command on one node of one instance. */
export abstract class NodeCommand<Self, Result = void> extends Command<Self, Result> {
  @Is(uuid) instance!: string;
  @Is(nodeReference) node!: NodeReference;
}

export function handleOnNode<C extends NodeCommand<unknown>>(
  command: Shape<C>,
  decide: (current: Case, command: C, now: number) => InstanceEvent[],
): void {
  handle<NodeCommand<unknown>>(command, async (fields, context) => {
    await onCase(context, fields.instance, (current, { at }) => decide(current, fields as C, Date.parse(at)));
  });
}

/** A command on work that was offered. */
export abstract class OfferCommand<Self> extends NodeCommand<Self> {
  /** The token from the work item. With it, the command is refused once the node has been offered anew. */
  @Is(optional(name)) offer?: string;
}
