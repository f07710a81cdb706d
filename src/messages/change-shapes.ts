import { isRecord } from '../domain/json.js';
import { MAX_CHANGES } from '../domain/limits.js';
import type { Change } from '../domain/process/changes/operations.js';
import { block, dataElement, expression, flow, nodeReference as node, step } from './outline-shapes.js';
import { either, flag, list, name, nested, oneOf, optional } from './rules.js';
import { shapeOf, type Rule } from './shape.js';

type FieldRules<C> = Record<Exclude<keyof C, 'type'>, Rule>;

const ends = { from: node, to: node };
const between = { ...ends, label: optional(name) };
const guard = { label: optional(name), condition: optional(expression), default: optional(flag) };
const dataEdge = { node, access: oneOf(['read', 'write']), element: name };

const CHANGES: { [Type in Change['type']]: FieldRules<Extract<Change, { type: Type }>> } = {
  InsertBetweenNodeSets: { preds: list(node), succs: list(node), step },
  InsertSerial: { ...between, step },
  DeleteStep: { node },
  MoveStep: { node, ...between },
  ReplaceStep: { node, step },
  InsertBlock: { ...between, block },
  Surround: { first: node, last: optional(node), block },
  RemoveEmptyBlock: { node },
  AddBranch: { node, flow, ...guard },
  RemoveBranch: { node, label: optional(name) },
  ChangeCondition: { node, ...guard },
  AddSyncEdge: ends,
  RemoveSyncEdge: ends,
  AddDataElement: { element: dataElement },
  RemoveDataElement: { name },
  AddDataEdge: { ...dataEdge, optional: optional(flag) },
  RemoveDataEdge: dataEdge,
};

const change = either(
  `must be a change whose type is one of: ${Object.keys(CHANGES).join(', ')}`,
  Object.entries(CHANGES).map(([type, fields]) => {
    const shape = shapeOf(type, { type: oneOf([type]), ...fields });
    return [(value) => isRecord(value) && value.type === type, nested(() => shape)];
  }),
);

export const changes = list(change, 0, MAX_CHANGES);
