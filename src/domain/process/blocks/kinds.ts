import { present } from '../../errors.js';
import { rootOf, type Block, type Head, type Process, type Step } from '../model/model.js';
import { sequenceOf, type Place, type Sequence } from '../model/nodes.js';
import type { BlockOutline } from '../model/outline.js';
import { choice } from './choice.js';
import { exit } from './exit.js';
import type { FlowChange, Kind } from './kind.js';
import { loop } from './loop.js';
import { parallel } from './parallel.js';
import { section } from './section.js';
import { stages } from './stages.js';
import { step } from './step.js';

// The executor, the checks and the operations ask this table. No kind may import it.
const KINDS = { step, parallel, choice, loop, section, stages, exit } satisfies Record<
  Block['type'],
  unknown
>;

type AnyKind = Kind<Block, BlockOutline>;

export function kindOf({ type }: Pick<Block, 'type'>): AnyKind {
  return KINDS[type];
}

export function kindOfOutline(outline: BlockOutline): AnyKind {
  return present(
    Object.values<AnyKind>(KINDS).find(({ marks }) => marks.some((mark) => mark in outline)),
    'the kind of a block',
  );
}

export function sequencesIn(block: Block, place: Place): Sequence[] {
  const owner = { block, place };
  return kindOf(block)
    .parts(block)
    .map((part, branch) => sequenceOf(part, branch, owner));
}

export function topSequences(process: Process): Sequence[] {
  return section.parts(rootOf(process)).map((part, branch) => sequenceOf(part, branch));
}

export function flowsOf(block: Block): Block[][] {
  return kindOf(block)
    .parts(block)
    .map(({ blocks }) => blocks);
}

/** A copy of a block, with each of its flows put through `change`. */
export function mapFlows(block: Block, change: FlowChange): Block {
  return kindOf(block).withFlows(block, change);
}

/** Every block of a flow, each before those inside it. */
export function allBlocks(flow: Block[], found: Block[] = []): Block[] {
  for (const block of flow) {
    found.push(block);
    for (const inner of flowsOf(block)) allBlocks(inner, found);
  }
  return found;
}

/** A copy of a process, with its flow and those of its handlers put through `change`. */
export function mapProcess(process: Process, change: FlowChange): Process {
  const { flow, on } = section.withFlows(rootOf(process), change);
  return { ...process, flow, ...(on && { on }) };
}

export function stepsOf(process: Process): Step[] {
  return allBlocks([rootOf(process)]).filter((block) => block.type === 'step');
}

/** Every block, stage and handler in a flow. */
export function allItems(flow: Block[]): (Block | Head)[] {
  return allBlocks(flow).flatMap((block) => [
    block,
    ...kindOf(block)
      .parts(block)
      .flatMap(({ head }) => head ?? []),
  ]);
}
