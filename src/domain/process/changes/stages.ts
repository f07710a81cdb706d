import { excerpt } from '../../json.js';
import { problem } from '../../report.js';
import { buildStage } from '../blocks/stages.js';
import type { Block, Stage, Stages } from '../model/model.js';
import { blockAt, capitalised, enclosing, mention } from '../model/nodes.js';
import type { StageOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import { kindProblems, type ChangeOperation, type Preparation } from './operation.js';

/** One of a block's stages by its key or name, which a step in it may well share. */
function stageIn(block: Block | undefined, reference: NodeReference, preparation: Preparation): number {
  const stages = block?.type === 'stages' ? block.stages : [];
  const stage =
    stages.find(({ id, key }) => reference === id || reference === key) ??
    stages.find(({ name }) => reference === name);
  if (stage) return stage.id;
  const known =
    block?.type === 'stages'
      ? `Its stages are ${excerpt(stages.map(({ name }) => name))}.`
      : 'Name a block of stages, or one of them.';
  return preparation.refuse(
    problem('UNKNOWN_NODE', `There is no stage "${reference}" there. ${known}`, [reference]),
  );
}

/** The stages that a reference names, or that the node which it names lies in. */
function stagesAt(reference: NodeReference, preparation: Preparation): Block | undefined {
  const node = preparation.tree.find(preparation.node(reference));
  if (!node || node.block?.type === 'stages') return node?.block;
  return enclosing(node.sequence).find(({ role }) => role === 'stage')?.owner?.block;
}

/** It goes `before` or `after` one of the block's stages, by default after the last. */
export const addStage: ChangeOperation<
  {
    type: 'AddStage';
    node: NodeReference;
    stage: StageOutline;
    before?: NodeReference;
    after?: NodeReference;
  },
  { type: 'AddStage'; node: number; stage: Stage; before?: number; after?: number }
> = {
  prepare({ type, node, stage, ...beside }, preparation) {
    const block = stagesAt(node, preparation);
    const [before, after] = [beside.before, beside.after].map((each) =>
      each === undefined ? each : stageIn(block, each, preparation),
    );
    return {
      type,
      node: block?.id ?? preparation.node(node),
      stage: buildStage(stage, preparation.builder),
      before,
      after,
    };
  },
  nodesOf: ({ node, before, after }) => [node, before ?? node, after ?? node],
  isPossible(tree, { node, before, after }) {
    const isBeside = (id = node) => blockAt(tree.node(id)) === tree.node(node).block;
    if ((before === undefined || after === undefined) && isBeside(before) && isBeside(after))
      return kindProblems(tree, node, 'stages');
    return [problem('NOT_ADJACENT', 'A stage goes either before or after one stage of its block.', [node])];
  },
  performOperation: (tree, { node, stage, before, after }) =>
    tree.replace<Stages>(node, (block) => {
      const beside = block.stages.findIndex(({ id }) => id === (before ?? after));
      const index = beside < 0 ? block.stages.length : beside + Number(before === undefined);
      return { ...block, stages: block.stages.toSpliced(index, 0, stage) };
    }),
};

/** `node` is the stage, or with `stage` its block. All that it holds goes with it. */
export const removeStage: ChangeOperation<
  { type: 'RemoveStage'; node: NodeReference; stage?: NodeReference },
  { type: 'RemoveStage'; node: number }
> = {
  prepare: ({ type, node, stage = node }, preparation) => ({
    type,
    node: stageIn(stagesAt(node, preparation), stage, preparation),
  }),
  nodesOf: ({ node }) => [node],
  isInEffect: (tree, { node }) => !tree.find(node),
  isPossible(tree, { node }) {
    const stage = tree.node(node);
    if (tree.sequencesOf(blockAt(stage)).length > 1) return [];
    return [
      problem(
        'BRANCH',
        `${capitalised(mention(stage))} is the only one of its block. Empty it, and remove the block.`,
        [node],
      ),
    ];
  },
  performOperation: (tree, { node }) =>
    tree.replace<Stages>(blockAt(tree.node(node))?.id ?? 0, (block) => ({
      ...block,
      stages: block.stages.filter(({ id }) => id !== node),
    })),
};
