import type { NodeReference } from '../../domain/process/references.js';
import { nodeReference } from '../../messages/outline-shapes.js';
import { uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command } from '../command.js';

/** A command on one node of one instance. */
export abstract class NodeCommand<Self, Result = void> extends Command<Self, Result> {
  @Is(uuid) instance!: string;
  @Is(nodeReference) node!: NodeReference;
}
