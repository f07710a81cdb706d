import type { ReportEntry } from '../../report.js';
import type { Builder } from '../builder.js';
import { mapFlows, type Block, type Process } from '../model.js';
import type { BlockEnd, NodeReference } from '../references.js';
import type { Place, Structure } from '../structure.js';

export interface Preparation {
  builder: Builder;
  /** Notes a bad reference with the builder's problems. */
  node: (reference: NodeReference, end?: BlockEnd) => number;
}

/**
 * One kind of change, for templates and instances alike. `Change` is what users write. `Edit` is what events
 * keep: it has its IDs and bindings, so it can be applied again to another version.
 *
 * What follows from a change is checked once for all kinds: sync edges, data flow and the history rule.
 */
export interface ChangeOperation<Change, Edit> {
  prepare(change: Change, preparation: Preparation): Edit;
  /** The existing nodes that the edit names. The other methods may rely on their being there. */
  nodesOf(edit: Edit): number[];
  /** Empty if it is. */
  isPossible(structure: Structure, edit: Edit): ReportEntry[];
  performOperation(structure: Structure, edit: Edit): Process;
}

/** A process with `count` blocks at a place replaced. All that lies off the path to the place is shared. */
export function splice(
  process: Process,
  { sequence, index }: Place,
  count: number,
  blocks: Block[],
): Process {
  const flow = [...sequence.blocks.slice(0, index), ...blocks, ...sequence.blocks.slice(index + count)];
  if (!sequence.owner) return { ...process, flow };
  const { block, branch, place } = sequence.owner;
  return splice(process, place, 1, [mapFlows(block, (other, at) => (at === branch ? flow : other))]);
}
