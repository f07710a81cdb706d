import { problem, type ReportEntry } from '../../report.js';
import { lastNodeOf, nameOf, type Block, type Head } from './model.js';
import { itemAt, type Tree } from './nodes.js';

/** A node's ID, or a block's key, or a name that only one block has. */
export type NodeReference = number | string;

/** Which node a key or name stands for, where its block has two. */
export type BlockEnd = 'first' | 'last' | 'deciding';

/** Where names meet, the one that is acted on is meant: a step before its section, and that before a stage. */
const RANKS = [
  ['step', 'choice', 'loop'],
  ['section', 'stages', 'exit'],
  ['stage', 'handler'],
];

function itemsCalled(tree: Tree, text: string): (Block | Head)[] {
  const items = tree.candidatesFor(text).flatMap((id) => {
    const node = tree.find(id);
    return (node && itemAt(node)) ?? [];
  });
  const named = (types: string[]) =>
    items.filter((item) => nameOf(item) === text && types.includes(item.type));
  return (
    [items.filter(({ key }) => key === text), ...RANKS.map(named)].find((found) => found.length > 0) ?? []
  );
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
  if (block.type === 'stage' || block.type === 'handler') return block.id;
  return end === 'last' || (end === 'deciding' && block.type === 'loop') ? lastNodeOf(block) : block.id;
}
