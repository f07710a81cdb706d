import type { DataElement, Values } from './model.js';
import type { NodeReference } from './references.js';
import type { StepTerms } from './step-terms.js';

// A process as users write it, in code or as JSON.

export type DataUse = string | { name: string; optional?: boolean };

export interface StepOutline extends StepTerms {
  step: string;
  key?: string;
  group?: string;
  reads?: DataUse[];
  writes?: DataUse[];
  /** The ID of a released activity. */
  activity?: string;
  /** The revision of the repository to take the activity from; by default the latest. */
  revision?: number;
  /** For its activity or worker. */
  config?: Values;
  /** From the activity's parameters to data elements. A parameter that is not listed uses its own name. */
  map?: Record<string, string>;
}

export interface ParallelOutline {
  parallel: BlockOutline[][];
  key?: string;
}

export interface BranchOutline {
  label: string;
  condition?: string;
  /** Taken when no condition holds. */
  default?: boolean;
  flow: BlockOutline[];
}

export interface ChoiceOutline {
  choice: string;
  key?: string;
  group?: string;
  branches: BranchOutline[];
}

export interface LoopOutline {
  loop: string;
  key?: string;
  group?: string;
  repeatIf?: string;
  body: BlockOutline[];
  redo?: BlockOutline[];
}

export type BlockOutline = StepOutline | ParallelOutline | ChoiceOutline | LoopOutline;

export interface SyncOutline {
  /** A block is left at its last node and entered at its first, unless `fromSide` or `toSide` says otherwise. */
  from: Exclude<NodeReference, number>;
  to: Exclude<NodeReference, number>;
  fromSide?: 'first' | 'last';
  toSide?: 'first' | 'last';
}

export interface Outline {
  name: string;
  /** Names the template wherever its ID can. For `deploy`, the name by default. */
  key?: string;
  description?: string;
  /** It also takes variables that are not declared under `data`. */
  open?: boolean;
  /** The variable that gets the name of the agent who starts an instance. */
  initiator?: string;
  data?: DataElement[];
  flow: BlockOutline[];
  sync?: SyncOutline[];
}
