import { excerpt } from '../../json.js';
import { problem, type ReportEntry } from '../../report.js';
import type { Expression } from '../model/expressions.js';
import { labelsOf, type Block, type Choice, type Loop, type Parallel } from '../model/model.js';
import { capitalised, mention } from '../model/nodes.js';
import type { BlockOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import type { Structure } from '../model/structure.js';
import { kindProblems, replaceBlock, withoutLooseSyncEdges, type ChangeOperation } from './operation.js';

export interface Guard<C> {
  /** The branch of a choice. */
  label?: string;
  condition?: C;
  default?: boolean;
}

function refuse(structure: Structure, node: number, complaint: string): ReportEntry[] {
  return [problem('BRANCH', `${capitalised(mention(structure.node(node)))} ${complaint}.`, [node])];
}

function labelProblems(structure: Structure, node: number, choice: Choice, label?: string): ReportEntry[] {
  if (label !== undefined && labelsOf(choice).includes(label)) return [];
  return refuse(structure, node, `needs the label of one of its branches: ${excerpt(labelsOf(choice))}`);
}

export const addBranch: ChangeOperation<
  { type: 'AddBranch'; node: NodeReference; flow: BlockOutline[] } & Guard<string>,
  { type: 'AddBranch'; node: number; flow: Block[] } & Guard<Expression>
> = {
  prepare(change, { builder, node }) {
    const id = node(change.node);
    return {
      ...change,
      node: id,
      condition: builder.condition(change.condition, id),
      flow: builder.flow(change.flow),
    };
  },
  nodesOf: ({ node }) => [node],
  isInEffect(structure, { node, label, flow }) {
    const block = structure.find(node)?.block;
    return flow.length === 0 && block?.type === 'choice' && labelsOf(block).includes(label ?? '');
  },
  isPossible(structure, { node, label, condition, default: isDefault }) {
    const type = structure.node(node).block?.type;
    if (type === 'choice' && label === undefined)
      return refuse(structure, node, 'needs a label for its new branch');
    if (type === 'parallel' && (label ?? condition ?? isDefault) !== undefined) {
      return refuse(structure, node, 'takes no label, condition or default');
    }
    return kindProblems(structure, node, 'parallel', 'choice');
  },
  performOperation: (structure, { node, flow, label = '', condition, default: isDefault }) =>
    replaceBlock<Parallel | Choice>(structure, node, (block) =>
      block.type === 'parallel'
        ? { ...block, branches: [...block.branches, flow] }
        : {
            ...block,
            branches: [...block.branches, { label, condition, default: isDefault || undefined, flow }],
          },
    ),
};

export interface BranchAddress<Reference> {
  type: 'RemoveBranch';
  /** The block, for a choice's branch or a parallel block's empty one; else any node directly in the branch. */
  node: Reference;
  label?: string;
}

/** The block and the index of the branch that an address names. */
function branchAt(structure: Structure, { node: id, label }: BranchAddress<number>) {
  const { block, sequence } = structure.node(id);
  if (label !== undefined)
    return block?.type === 'choice' ? { block, branch: labelsOf(block).indexOf(label) } : undefined;
  const empty = block?.type === 'parallel' ? block.branches.findIndex((flow) => flow.length === 0) : -1;
  if (block?.type === 'parallel' && empty >= 0) return { block, branch: empty };
  const { owner } = sequence;
  const isBranch = owner?.block.type === 'parallel' || owner?.block.type === 'choice';
  return isBranch ? { block: owner.block as Parallel | Choice, branch: sequence.branch } : undefined;
}

/** All that the branch holds goes with it. */
export const removeBranch: ChangeOperation<BranchAddress<NodeReference>, BranchAddress<number>> = {
  prepare: (change, { node }) => ({ ...change, node: node(change.node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (structure, edit) => !structure.find(edit.node) || branchAt(structure, edit)?.branch === -1,
  isPossible(structure, edit) {
    const { block, branch } = branchAt(structure, edit) ?? {};
    if (!block)
      return refuse(
        structure,
        edit.node,
        'names no branch. Give a choice and a label, or a node in the branch',
      );
    if (block.type === 'choice' && branch === -1)
      return labelProblems(structure, edit.node, block, edit.label);
    return block.branches.length > 1 ? [] : refuse(structure, block.id, 'cannot lose its last branch');
  },
  performOperation(structure, edit) {
    const { block, branch } = branchAt(structure, edit) ?? {};
    const without = <B extends Parallel | Choice>(old: B): B => ({
      ...old,
      branches: old.branches.filter((_, index) => index !== branch),
    });
    return withoutLooseSyncEdges(replaceBlock(structure, block?.id ?? 0, without<Parallel | Choice>));
  },
};

/** Sets the condition of a choice's branch, or a loop's condition to repeat. Leaving it out removes it. */
export const changeCondition: ChangeOperation<
  { type: 'ChangeCondition'; node: NodeReference } & Guard<string>,
  { type: 'ChangeCondition'; node: number } & Guard<Expression>
> = {
  prepare(change, { builder, node }) {
    const id = node(change.node, 'deciding');
    return { ...change, node: id, condition: builder.condition(change.condition, id) };
  },
  nodesOf: ({ node }) => [node],
  isPossible(structure, { node, label, default: isDefault }) {
    const { block } = structure.node(node);
    if (block?.type === 'choice') return labelProblems(structure, node, block, label);
    if (block?.type === 'loop' && (label ?? isDefault) !== undefined)
      return refuse(structure, node, 'takes no label or default');
    return kindProblems(structure, node, 'choice', 'loop');
  },
  performOperation: (structure, { node, label, condition, default: isDefault }) =>
    replaceBlock<Choice | Loop>(structure, node, (block) => {
      if (block.type === 'loop') return { ...block, repeatIf: condition };
      const guard = { condition, default: isDefault || undefined };
      return {
        ...block,
        branches: block.branches.map((each) => (each.label === label ? { ...each, ...guard } : each)),
      };
    }),
};
