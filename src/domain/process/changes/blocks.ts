import { problem } from '../../report.js';
import { flowsOf, mapFlows } from '../blocks/kinds.js';
import type { Block } from '../model/model.js';
import { capitalised, mention } from '../model/nodes.js';
import type { BlockOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import { gapOf, gapProblems, prepareBetween, type Between } from './gaps.js';
import { kindProblems, splice, withoutLooseSyncEdges, type ChangeOperation } from './operation.js';

export const insertBlock: ChangeOperation<
  { type: 'InsertBlock'; block: BlockOutline } & Between,
  { type: 'InsertBlock'; block: Block } & Between<number>
> = {
  prepare: (change, preparation) => ({
    type: change.type,
    ...prepareBetween(change, preparation),
    block: preparation.builder.block(change.block),
  }),
  nodesOf: ({ from, to }) => [from, to],
  isPossible: gapProblems,
  performOperation: (structure, edit) => splice(structure.process, gapOf(structure, edit), 0, [edit.block]),
};

/** The blocks from `first` to `last` become the first branch, or the body, of `block`, which leaves that empty. */
export const surround: ChangeOperation<
  { type: 'Surround'; first: NodeReference; last?: NodeReference; block: BlockOutline },
  { type: 'Surround'; first: number; last: number; block: Block }
> = {
  prepare: ({ type, first, last = first, block }, { node, builder }) => ({
    type,
    first: node(first),
    last: node(last),
    block: builder.block(block),
  }),
  nodesOf: ({ first, last }) => [first, last],
  isPossible(structure, edit) {
    const [first, last] = [structure.node(edit.first), structure.node(edit.last)];
    const entries = [];
    if (flowsOf(edit.block)[0]?.length !== 0) {
      const message = 'Surround needs a parallel block, choice or loop whose first branch or body is empty.';
      entries.push(problem('NO_ROOM', message, [first.id]));
    }
    if (!first.block || !last.block || first.sequence !== last.sequence || first.index > last.index) {
      const message = `${capitalised(mention(first))} and ${mention(last)} are not the first and last block of one sequence.`;
      entries.push(problem('NOT_A_SEQUENCE', message, [first.id, last.id]));
    }
    return entries;
  },
  performOperation(structure, edit) {
    const first = structure.node(edit.first);
    const run = first.sequence.blocks.slice(first.index, structure.node(edit.last).index + 1);
    return splice(structure.process, first, run.length, [
      mapFlows(edit.block, (flow, index) => (index === 0 ? run : flow)),
    ]);
  },
};

export const removeEmptyBlock: ChangeOperation<
  { type: 'RemoveEmptyBlock'; node: NodeReference },
  { type: 'RemoveEmptyBlock'; node: number }
> = {
  prepare: ({ type, node }, preparation) => ({ type, node: preparation.node(node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (structure, { node }) => !structure.find(node),
  isPossible(structure, edit) {
    const node = structure.node(edit.node);
    if (!node.block || flowsOf(node.block).every((flow) => flow.length === 0)) {
      return kindProblems(structure, node.id, 'parallel', 'choice', 'loop');
    }
    return [
      problem('NOT_EMPTY', `The block of ${mention(node)} is not empty. Delete what it holds first.`, [
        node.id,
      ]),
    ];
  },
  performOperation: (structure, { node }) =>
    withoutLooseSyncEdges(splice(structure.process, structure.node(node), 1, [])),
};
