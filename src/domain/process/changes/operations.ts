import { insertBetweenNodeSets } from './insert-between-node-sets.js';
import type { ChangeOperation } from './operation.js';

const OPERATIONS = {
  InsertBetweenNodeSets: insertBetweenNodeSets,
};

type Operation = (typeof OPERATIONS)[keyof typeof OPERATIONS];

export type Change = Parameters<Operation['prepare']>[0];
export type Edit = ReturnType<Operation['prepare']>;

export function operationFor({ type }: Change | Edit): ChangeOperation<Change, Edit> {
  return OPERATIONS[type];
}
