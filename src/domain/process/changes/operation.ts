import { problem, type ReportEntry } from '../../report.js';
import { kindOf, mapFlows } from '../blocks/kinds.js';
import type { Builder } from '../model/builder.js';
import type { Block, Process } from '../model/model.js';
import { capitalised, mention, type Place } from '../model/nodes.js';
import type { BlockEnd, NodeReference } from '../model/references.js';
import { structureOf, type Structure } from '../model/structure.js';

export interface Preparation {
  /** @internal */
  builder: Builder;
  /** @internal Notes a bad reference with the builder's problems. */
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
  /** @internal True if another version has done the same, so that the edit can be dropped there. */
  isInEffect?(structure: Structure, edit: Edit): boolean;
  /** @internal Empty if it is. */
  isPossible(structure: Structure, edit: Edit): ReportEntry[];
  /** @internal */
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
  const [{ block, place }, { branch }] = [sequence.owner, sequence];
  return splice(process, place, 1, [mapFlows(block, (other, at) => (at === branch ? flow : other))]);
}

/** The caller's `isPossible` has made sure that the node belongs to a block of that type. */
export function replaceBlock<B extends Block>(
  structure: Structure,
  id: number,
  change: (block: B) => B,
): Process {
  const node = structure.node(id);
  return splice(structure.process, node, 1, [change(node.block as B)]);
}

export function withoutLooseSyncEdges(process: Process): Process {
  const structure = structureOf(process);
  const sync = process.sync.filter(({ from, to }) => structure.find(from) && structure.find(to));
  return sync.length === process.sync.length ? process : { ...process, sync };
}

export function kindProblems(structure: Structure, id: number, ...kinds: Block['type'][]): ReportEntry[] {
  const node = structure.node(id);
  if (node.block && kinds.includes(node.block.type)) return [];
  const wanted = kinds.map((kind) => kindOf({ type: kind }).noun).join(' or ');
  return [
    problem('WRONG_KIND', `${capitalised(mention(node))} is no ${wanted}, which this change needs.`, [id]),
  ];
}
