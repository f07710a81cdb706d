import { problem, type ReportEntry } from '../../report.js';
import { lastNodeOf, nameOf, type Block } from './model.js';
import type { Tree } from './nodes.js';

/** A node's ID, or a block's key, or a name that only one block has. */
export type NodeReference = number | string;

/** Which node a key or name stands for, where its block has two. */
export type BlockEnd = 'first' | 'last' | 'deciding';

function itemsCalled(tree: Tree, text: string): Block[] {
  const items = tree.candidatesFor(text).flatMap((id) => tree.find(id)?.block ?? []);
  const byKey = items.filter(({ key }) => key === text);
  return byKey.length > 0 ? byKey : items.filter((item) => nameOf(item) === text);
}

export function unknownNode(id: number): ReportEntry {
  return problem('UNKNOWN_NODE', `There is no node ${id}.`, [id]);
}

/** The ID of an existing node, or what is wrong with the reference. */
export function resolveNode(tree: Tree, reference: NodeReference, end: BlockEnd): number | ReportEntry {
  if (typeof reference === 'number') return tree.find(reference) ? reference : unknownNode(reference);
  const [block, ...others] = itemsCalled(tree, reference);
  if (!block) return problem('UNKNOWN_NODE', `No node has the key or name "${reference}".`, [reference]);
  if (others.length > 0) {
    const message = `${others.length + 1} nodes are called "${reference}". Give the one that you mean a key.`;
    return problem('AMBIGUOUS_NODE', message, [reference]);
  }
  return end === 'last' || (end === 'deciding' && block.type === 'loop') ? lastNodeOf(block) : block.id;
}
