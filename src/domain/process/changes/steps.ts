import { present } from '../../errors.js';
import { problem } from '../../report.js';
import type { Step } from '../model/model.js';
import type { StepOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import { structureOf } from '../model/structure.js';
import { gapOf, gapProblems, prepareBetween, type Between } from './gaps.js';
import { kindProblems, splice, withoutLooseSyncEdges, type ChangeOperation } from './operation.js';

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
  performOperation: (structure, edit) => splice(structure.process, gapOf(structure, edit), 0, [edit.block]),
};

/** Its sync edges go with it. */
export const deleteStep: ChangeOperation<
  { type: 'DeleteStep'; node: NodeReference },
  { type: 'DeleteStep'; node: number }
> = {
  prepare: ({ type, node }, preparation) => ({ type, node: preparation.node(node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (structure, { node }) => !structure.find(node),
  isPossible: (structure, { node }) => kindProblems(structure, node, 'step'),
  performOperation: (structure, { node }) =>
    withoutLooseSyncEdges(splice(structure.process, structure.node(node), 1, [])),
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
  isInEffect(structure, { node, from, to }) {
    const { previous, next } = structure.find(node) ?? {};
    return previous?.[0] === from && next?.[0] === to;
  },
  isPossible(structure, edit) {
    const { node, from, to } = edit;
    const isBeside = node === from || node === to;
    return [
      ...kindProblems(structure, node, 'step'),
      ...(isBeside
        ? [problem('NOT_ADJACENT', 'A step cannot be moved next to itself.', [node])]
        : gapProblems(structure, edit)),
    ];
  },
  performOperation(structure, edit) {
    const node = structure.node(edit.node);
    const without = splice(structure.process, node, 1, []);
    return splice(without, gapOf(structureOf(without), edit), 0, [present(node.block, 'the step')]);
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
  isPossible: (structure, { node }) => kindProblems(structure, node, 'step'),
  performOperation(structure, { node, block }) {
    const swap = (id: number) => (id === node ? block.id : id);
    const sync = structure.process.sync.map(({ from, to }) => ({ from: swap(from), to: swap(to) }));
    return { ...splice(structure.process, structure.node(node), 1, [block]), sync };
  },
};
