import { isRecord } from '../domain/json.js';
import { MAX_CHANGES } from '../domain/limits.js';
import type { Change } from '../domain/process/changes/operations.js';
import { nodeReference, step } from './outline-shapes.js';
import { either, list, nested, oneOf } from './rules.js';
import { shapeOf, type Rule } from './shape.js';

type FieldRules<C> = Record<Exclude<keyof C, 'type'>, Rule>;

const CHANGES: { [Type in Change['type']]: FieldRules<Extract<Change, { type: Type }>> } = {
  InsertBetweenNodeSets: { preds: list(nodeReference), succs: list(nodeReference), step },
};

const change = either(
  `must be a change whose type is one of: ${Object.keys(CHANGES).join(', ')}`,
  Object.entries(CHANGES).map(([type, fields]) => {
    const shape = shapeOf(type, { type: oneOf([type]), ...fields });
    return [(value) => isRecord(value) && value.type === type, nested(() => shape)];
  }),
);

export const changes = list(change, 0, MAX_CHANGES);
