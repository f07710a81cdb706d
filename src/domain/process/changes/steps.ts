import { present } from '../../errors.js';
import { problem } from '../../report.js';
import { lastNodeOf, type Step } from '../model/model.js';
import type { StepOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import { areNeighbours, gapOf, gapProblems, prepareBetween, type Between } from './gaps.js';
import { kindProblems, type ChangeOperation } from './operation.js';

export const insertSerial: ChangeOperation<
  { type: 'InsertSerial'; step: StepOutline } & Between,
  { type: 'InsertSerial'; block: Step } & Between<number>
> = {
  prepare: (change, preparation) => ({
    type: change.type,
    ...prepareBetween(change, preparation),
    block: preparation.builder.step(change.step),
  }),
  nodesOf: ({ from, to }) => [from, to],
  isPossible: gapProblems,
  performOperation: (tree, edit) => void tree.splice(gapOf(tree, edit), 0, [edit.block]),
};

/** Its sync edges go with it. */
export const deleteStep: ChangeOperation<
  { type: 'DeleteStep'; node: NodeReference },
  { type: 'DeleteStep'; node: number }
> = {
  prepare: ({ type, node }, preparation) => ({ type, node: preparation.node(node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (tree, { node }) => !tree.find(node),
  isPossible: (tree, { node }) => kindProblems(tree, node, 'step'),
  performOperation: (tree, { node }) => tree.cut(tree.node(node), 1),
};

/** The step keeps its ID and its sync edges. */
export const moveStep: ChangeOperation<
  { type: 'MoveStep'; node: NodeReference } & Between,
  { type: 'MoveStep'; node: number } & Between<number>
> = {
  prepare: (change, preparation) => ({
    type: change.type,
    node: preparation.node(change.node),
    ...prepareBetween(change, preparation),
  }),
  nodesOf: ({ node, from, to }) => [node, from, to],
  isInEffect(tree, { node, from, to }) {
    const found = tree.find(node);
    if (!found?.block || !tree.find(to)) return false;
    return areNeighbours(tree, from, node) && areNeighbours(tree, lastNodeOf(found.block), to);
  },
  isPossible(tree, edit) {
    const { node, from, to } = edit;
    const isBeside = node === from || node === to;
    return [
      ...kindProblems(tree, node, 'step'),
      ...(isBeside
        ? [problem('NOT_ADJACENT', 'A step cannot be moved next to itself.', [node])]
        : gapProblems(tree, edit)),
    ];
  },
  performOperation(tree, edit) {
    const node = tree.node(edit.node);
    tree.splice(node, 1, []);
    tree.splice(gapOf(tree, edit), 0, [present(node.block, 'the step')]);
  },
};

/** The new step has a new ID, and takes over the place and the sync edges. */
export const replaceStep: ChangeOperation<
  { type: 'ReplaceStep'; node: NodeReference; step: StepOutline },
  { type: 'ReplaceStep'; node: number; block: Step }
> = {
  prepare: ({ type, node, step }, preparation) => ({
    type,
    node: preparation.node(node),
    block: preparation.builder.step(step),
  }),
  nodesOf: ({ node }) => [node],
  isPossible: (tree, { node }) => kindProblems(tree, node, 'step'),
  performOperation(tree, { node, block }) {
    const swap = (id: number) => (id === node ? block.id : id);
    const sync = tree.process.sync.map(({ from, to }) => ({ from: swap(from), to: swap(to) }));
    tree.splice(tree.node(node), 1, [block]);
    tree.update({ sync });
  },
};
