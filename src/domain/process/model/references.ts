import { groupBy } from '../../collections.js';
import { problem, type ReportEntry } from '../../report.js';
import { allBlocks, lastNodeOf, type Block } from './model.js';
import type { Structure } from './structure.js';

/** A node's ID, or a block's key, or a name that only one block has. */
export type NodeReference = number | string;

/** Which node a key or name stands for, where its block has two. */
export type BlockEnd = 'first' | 'last' | 'deciding';

const indexes = new WeakMap<Structure, Record<'byKey' | 'byName', Map<string | undefined, Block[]>>>();

export function nameOf(block: Block): string | undefined {
  return block.type === 'parallel' ? undefined : block.name;
}

function blocksCalled(structure: Structure, text: string): Block[] {
  let index = indexes.get(structure);
  if (!index) {
    const blocks = allBlocks(structure.process.flow);
    indexes.set(
      structure,
      (index = { byKey: groupBy(blocks, ({ key }) => key), byName: groupBy(blocks, nameOf) }),
    );
  }
  return index.byKey.get(text) ?? index.byName.get(text) ?? [];
}

export function unknownNode(id: number): ReportEntry {
  return problem('UNKNOWN_NODE', `There is no node ${id}.`, [id]);
}

/** The ID of an existing node, or what is wrong with the reference. */
export function resolveNode(
  structure: Structure,
  reference: NodeReference,
  end: BlockEnd,
): number | ReportEntry {
  if (typeof reference === 'number') return structure.find(reference) ? reference : unknownNode(reference);
  const [block, ...others] = blocksCalled(structure, reference);
  if (!block) return problem('UNKNOWN_NODE', `No node has the key or name "${reference}".`, [reference]);
  if (others.length > 0) {
    const message = `${others.length + 1} nodes are called "${reference}". Give the one that you mean a key.`;
    return problem('AMBIGUOUS_NODE', message, [reference]);
  }
  return end === 'last' || (end === 'deciding' && block.type === 'loop') ? lastNodeOf(block) : block.id;
}
