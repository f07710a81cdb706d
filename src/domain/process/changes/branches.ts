import { excerpt } from '../../json.js';
import { problem, type ReportEntry } from '../../report.js';
import type { Builder } from '../model/builder.js';
import type { Expression } from '../model/expressions.js';
import { labelsOf, type Block, type Choice, type Loop, type Parallel } from '../model/model.js';
import { capitalised, mention, type Tree } from '../model/nodes.js';
import type { BlockOutline } from '../model/outline.js';
import type { NodeReference } from '../model/references.js';
import { eventTriggerIn, type EventTrigger } from '../model/triggers.js';
import { kindProblems, type ChangeOperation } from './operation.js';

export interface Guard<C> extends EventTrigger {
  /** The branch of a choice. */
  label?: string;
  condition?: C;
  default?: boolean;
}

function refuse(tree: Tree, node: number, complaint: string): ReportEntry[] {
  return [problem('BRANCH', `${capitalised(mention(tree.node(node)))} ${complaint}.`, [node])];
}

function labelProblems(tree: Tree, node: number, choice: Choice, label?: string): ReportEntry[] {
  if (label !== undefined && labelsOf(choice).includes(label)) return [];
  return refuse(tree, node, `needs the label of one of its branches: ${excerpt(labelsOf(choice))}`);
}

/** The expressions of a guard's trigger. */
export interface Parsed {
  parsed?: Expression[];
}

function parsedFor(guard: EventTrigger, node: number, builder: Builder): Parsed {
  return { parsed: builder.expressionsIn(eventTriggerIn(guard) ?? {}, node, 'The branch') };
}

export const addBranch: ChangeOperation<
  { type: 'AddBranch'; node: NodeReference; key?: string; flow: BlockOutline[] } & Guard<string>,
  { type: 'AddBranch'; node: number; key?: string; flow: Block[] } & Guard<Expression> & Parsed
> = {
  prepare(change, { builder, node }) {
    const id = node(change.node);
    return {
      ...change,
      node: id,
      condition: builder.condition(change.condition, id),
      ...parsedFor(change, id, builder),
      flow: builder.flow(change.flow),
    };
  },
  nodesOf: ({ node }) => [node],
  isInEffect(tree, { node, label, flow }) {
    const block = tree.find(node)?.block;
    return flow.length === 0 && block?.type === 'choice' && labelsOf(block).includes(label ?? '');
  },
  isPossible(tree, { node, label, key, condition, default: isDefault, ...rest }) {
    const type = tree.node(node).block?.type;
    if (type === 'choice' && label === undefined)
      return refuse(tree, node, 'needs a label for its new branch');
    if (
      type === 'parallel' &&
      (label ?? key ?? condition ?? isDefault ?? eventTriggerIn(rest)) !== undefined
    ) {
      return refuse(tree, node, 'takes no label, key, condition, trigger or default');
    }
    return kindProblems(tree, node, 'parallel', 'choice');
  },
  performOperation: (tree, { node, flow, label = '', key, condition, default: isDefault, parsed, ...rest }) =>
    tree.replace<Parallel | Choice>(node, (block) =>
      block.type === 'parallel'
        ? { ...block, branches: [...block.branches, flow] }
        : {
            ...block,
            branches: [
              ...block.branches,
              {
                label,
                key,
                condition,
                default: isDefault || undefined,
                ...eventTriggerIn(rest),
                parsed,
                flow,
              },
            ],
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
function branchAt(tree: Tree, { node: id, label }: BranchAddress<number>) {
  const { block, sequence } = tree.node(id);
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
  isInEffect: (tree, edit) => !tree.find(edit.node) || branchAt(tree, edit)?.branch === -1,
  isPossible(tree, edit) {
    const { block, branch } = branchAt(tree, edit) ?? {};
    if (!block)
      return refuse(tree, edit.node, 'names no branch. Give a choice and a label, or a node in the branch');
    if (block.type === 'choice' && branch === -1) return labelProblems(tree, edit.node, block, edit.label);
    return block.branches.length > 1 ? [] : refuse(tree, block.id, 'cannot lose its last branch');
  },
  performOperation(tree, edit) {
    const { block, branch } = branchAt(tree, edit) ?? {};
    const without = <B extends Parallel | Choice>(old: B): B => ({
      ...old,
      branches: old.branches.filter((_, index) => index !== branch),
    });
    tree.replace(block?.id ?? 0, without<Parallel | Choice>);
  },
};

/** Sets the condition or trigger of a choice's branch, or a loop's condition to repeat. Leaving it out removes it. */
export const changeCondition: ChangeOperation<
  { type: 'ChangeCondition'; node: NodeReference } & Guard<string>,
  { type: 'ChangeCondition'; node: number } & Guard<Expression> & Parsed
> = {
  prepare(change, { builder, node }) {
    const id = node(change.node, 'deciding');
    return {
      ...change,
      node: id,
      condition: builder.condition(change.condition, id),
      ...parsedFor(change, id, builder),
    };
  },
  nodesOf: ({ node }) => [node],
  isPossible(tree, { node, label, default: isDefault, ...rest }) {
    const { block } = tree.node(node);
    if (block?.type === 'choice') return labelProblems(tree, node, block, label);
    if (block?.type === 'loop' && (label ?? isDefault ?? eventTriggerIn(rest)) !== undefined)
      return refuse(tree, node, 'takes no label, trigger or default');
    return kindProblems(tree, node, 'choice', 'loop');
  },
  performOperation: (tree, { node, label, condition, default: isDefault, parsed, ...rest }) =>
    tree.replace<Choice | Loop>(node, (block) => {
      if (block.type === 'loop') return { ...block, repeatIf: condition };
      const guard = { condition, default: isDefault || undefined, ...eventTriggerIn(rest), parsed };
      return {
        ...block,
        branches: block.branches.map((each) =>
          each.label === label ? { label, key: each.key, ...guard, flow: each.flow } : each,
        ),
      };
    }),
};
