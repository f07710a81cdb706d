import { problem } from '../../report.js';
import { syncEdgeProblems } from '../checks/soundness.js';
import type { SyncEdge } from '../model/model.js';
import { mention, type Tree } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { ChangeOperation, Preparation } from './operation.js';

export interface Ends<Type> {
  type: Type;
  from: NodeReference;
  to: NodeReference;
}

type SyncOperation<Type> = ChangeOperation<Ends<Type>, { type: Type } & SyncEdge>;

function prepare<Type>({ type, from, to }: Ends<Type>, { node }: Preparation) {
  return { type, from: node(from, 'last'), to: node(to, 'first') };
}

function has(tree: Tree, { from, to }: SyncEdge): boolean {
  return tree.process.sync.some((edge) => edge.from === from && edge.to === to);
}

export const addSyncEdge: SyncOperation<'AddSyncEdge'> = {
  prepare,
  nodesOf: ({ from, to }) => [from, to],
  isInEffect: has,
  isPossible: syncEdgeProblems,
  performOperation: (tree, { from, to }) => tree.update({ sync: [...tree.process.sync, { from, to }] }),
};

export const removeSyncEdge: SyncOperation<'RemoveSyncEdge'> = {
  prepare,
  nodesOf: ({ from, to }) => [from, to],
  isInEffect: (tree, edit) => !has(tree, edit),
  isPossible(tree, { from, to }) {
    const message = `No sync edge leads from ${mention(tree.node(from))} to ${mention(tree.node(to))}.`;
    return has(tree, { from, to }) ? [] : [problem('UNKNOWN_SYNC_EDGE', message, [from, to])];
  },
  performOperation: (tree, { from, to }) =>
    tree.update({ sync: tree.process.sync.filter((edge) => edge.from !== from || edge.to !== to) }),
};
