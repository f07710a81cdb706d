import { isRecord } from '../domain/json.js';
import type { DataElement, Values } from '../domain/process/model.js';
import type {
  BlockOutline,
  BranchOutline,
  ChoiceOutline,
  DataUse,
  LoopOutline,
  Outline,
  ParallelOutline,
  StepOutline,
  SyncOutline,
} from '../domain/process/outline.js';
import { VALUE_TYPES, type ValueType } from '../domain/values.js';
import {
  dictionary,
  either,
  flag,
  json,
  list,
  name,
  nested,
  oneOf,
  optional,
  serial,
  string,
  text,
  uuid,
} from './rules.js';
import { Is, type Rule } from './shape.js';

export const values = dictionary(json);
export const expression = string(2000);

export const nodeReference = either("must be a node's ID, key or name", [
  [(value) => typeof value === 'number', serial],
  [(value) => typeof value === 'string', name],
]);

class DataUseInput {
  @Is(name) name!: string;
  @Is(optional(flag)) optional?: boolean;
}

const dataUses = list(
  either("must be a data element's name, or { name, optional }", [
    [(value) => typeof value === 'string', name],
    [isRecord, nested(() => DataUseInput)],
  ]),
);

const having = (field: string) => (value: unknown) => isRecord(value) && value[field] !== undefined;

export const step: Rule = nested(() => StepInput);

export const block: Rule = either('must be a block: an object with one of step, parallel, choice or loop', [
  [having('step'), step],
  [having('parallel'), nested(() => ParallelInput)],
  [having('choice'), nested(() => ChoiceInput)],
  [having('loop'), nested(() => LoopInput)],
]);

const blocks = list(block);

export const flow: Rule = {
  ...blocks,
  read: (value, path, reader) => reader.nest(() => blocks.read?.(value, path, reader)),
};

class StepInput implements StepOutline {
  @Is(name) step!: string;
  @Is(optional(name)) key?: string;
  @Is(optional(name)) group?: string;
  @Is(optional(dataUses)) reads?: DataUse[];
  @Is(optional(dataUses)) writes?: DataUse[];
  @Is(optional(uuid)) activity?: string;
  @Is(optional(serial)) revision?: number;
  @Is(optional(values)) config?: Values;
  @Is(optional(dictionary(name))) map?: Record<string, string>;
}

class ParallelInput implements ParallelOutline {
  @Is(list(flow, 1)) parallel!: BlockOutline[][];
  @Is(optional(name)) key?: string;
}

class BranchInput implements BranchOutline {
  @Is(name) label!: string;
  @Is(optional(expression)) condition?: string;
  @Is(optional(flag)) default?: boolean;
  @Is(flow) flow!: BlockOutline[];
}

class ChoiceInput implements ChoiceOutline {
  @Is(name) choice!: string;
  @Is(optional(name)) key?: string;
  @Is(optional(name)) group?: string;
  @Is(
    list(
      nested(() => BranchInput),
      1,
    ),
  )
  branches!: BranchOutline[];
}

class LoopInput implements LoopOutline {
  @Is(name) loop!: string;
  @Is(optional(name)) key?: string;
  @Is(optional(name)) group?: string;
  @Is(optional(expression)) repeatIf?: string;
  @Is(flow) body!: BlockOutline[];
  @Is(optional(flow)) redo?: BlockOutline[];
}

class DataElementInput implements DataElement {
  @Is(name) name!: string;
  @Is(oneOf(VALUE_TYPES)) type!: ValueType;
  @Is(optional(flag)) input?: boolean;
  @Is(optional(text)) description?: string;
}

export const dataElement = nested(() => DataElementInput);

class SyncInput implements SyncOutline {
  @Is(name) from!: string;
  @Is(name) to!: string;
  @Is(optional(oneOf(['first', 'last']))) fromSide?: 'first' | 'last';
  @Is(optional(oneOf(['first', 'last']))) toSide?: 'first' | 'last';
}

export class OutlineInput implements Outline {
  @Is(name) name!: string;
  @Is(optional(text)) description?: string;
  @Is(optional(list(dataElement))) data?: DataElement[];
  @Is(flow) flow!: BlockOutline[];
  @Is(optional(list(nested(() => SyncInput)))) sync?: SyncOutline[];
}

export const outline = nested(() => OutlineInput);
