import { problem } from '../../report.js';
import { syncEdgeProblems } from '../checks/soundness.js';
import type { SyncEdge } from '../model/model.js';
import { mention } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { Structure } from '../model/structure.js';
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

function has(structure: Structure, { from, to }: SyncEdge): boolean {
  return structure.find(from)?.syncOut.includes(to) ?? false;
}

export const addSyncEdge: SyncOperation<'AddSyncEdge'> = {
  prepare,
  nodesOf: ({ from, to }) => [from, to],
  isInEffect: has,
  isPossible: syncEdgeProblems,
  performOperation: ({ process }, { from, to }) => ({ ...process, sync: [...process.sync, { from, to }] }),
};

export const removeSyncEdge: SyncOperation<'RemoveSyncEdge'> = {
  prepare,
  nodesOf: ({ from, to }) => [from, to],
  isInEffect: (structure, edit) => !has(structure, edit),
  isPossible(structure, { from, to }) {
    const message = `No sync edge leads from ${mention(structure.node(from))} to ${mention(structure.node(to))}.`;
    return has(structure, { from, to }) ? [] : [problem('UNKNOWN_SYNC_EDGE', message, [from, to])];
  },
  performOperation: ({ process }, { from, to }) => ({
    ...process,
    sync: process.sync.filter((edge) => edge.from !== from || edge.to !== to),
  }),
};
