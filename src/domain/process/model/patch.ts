import { ensure } from '../../collections.js';
import { present } from '../../errors.js';
import { flowsOf, mapFlows, mapProcess } from '../blocks/kinds.js';
import { rootOf, type Block, type DataElement, type Process, type SyncEdge } from './model.js';
import type { Sequence } from './nodes.js';
import { structureOf } from './structure.js';

/** A run of items that the old process has too. `path` leads to their flow: a block's index, one of its flows, and so on. The index -1 stands for the process, whose further flows are its handlers'. */
interface Kept {
  kept: number;
  count: number;
  path?: number[];
}

/** A process, written in terms of another. It holds effects alone, so no later rule changes what it means. */
export interface Patch extends Omit<Process, 'data' | 'flow' | 'sync'> {
  data: (DataElement | Kept)[];
  /** The flows within its blocks are patched in the same way. */
  flow: (Block | Kept)[];
  sync: (SyncEdge | Kept)[];
}

function isKept(item: object | undefined): item is Kept {
  return item !== undefined && 'kept' in item;
}

/** Items, with those that `find` knows gathered into runs. */
function abridged<T extends object>(items: T[], find: (item: T) => T | Kept): (T | Kept)[] {
  const result: (T | Kept)[] = [];
  for (const item of items.map(find)) {
    const last = result.at(-1);
    if (isKept(item) && isKept(last) && last.path === item.path && last.kept + last.count === item.kept)
      last.count++;
    else result.push(item);
  }
  return result;
}

function listPatch<T extends object>(before: T[], after: T[]): (T | Kept)[] {
  if (before === after && after.length > 0) return [{ kept: 0, count: after.length }];
  const indexes = new Map(before.map((item, index) => [JSON.stringify(item), index]));
  return abridged(after, (item) => {
    const kept = indexes.get(JSON.stringify(item));
    return kept === undefined ? item : { kept, count: 1 };
  });
}

export function patchBetween(before: Process, after: Process): Patch {
  const structure = structureOf(before);
  const paths = new Map<Sequence, number[]>();
  const pathTo = (sequence: Sequence): number[] | undefined => {
    const { owner } = sequence;
    if (!owner) return sequence.head && ensure(paths, sequence, () => [-1, sequence.branch]);
    return ensure(paths, sequence, () => [
      ...(pathTo(owner.place.sequence) ?? []),
      owner.place.index,
      sequence.branch,
    ]);
  };
  const find = (block: Block): Block | Kept => {
    const old = structure.find(block.id);
    const kept = old && { kept: old.index, count: 1, path: pathTo(old.sequence) };
    if (kept && old.block === block) return kept;
    const patched = mapFlows(block, (flow) => abridged(flow, find) as Block[]);
    // Blocks that were built twice are equal without being the same.
    const asOld = old?.block && mapFlows(old.block, (flow) => abridged(flow, find) as Block[]);
    return kept && JSON.stringify(asOld) === JSON.stringify(patched) ? kept : patched;
  };
  const [data, sync] = [listPatch(before.data, after.data), listPatch(before.sync, after.sync)];
  return { ...mapProcess(after, (flow) => abridged(flow, find) as Block[]), data, sync };
}

function expanded<T extends object>(
  items: (T | Kept)[],
  listAt: (path?: number[]) => T[],
  own = (item: T) => item,
): T[] {
  const parts = items.map((item) =>
    isKept(item) ? listAt(item.path).slice(item.kept, item.kept + item.count) : [own(item)],
  );
  return new Array<T>().concat(...parts);
}

export function patched(before: Process, patch: Patch): Process {
  const flowAt = (path: number[] = []) => {
    let { flow } = before;
    for (let step = 0; step < path.length; step += 2)
      flow = present(
        flowsOf(present(path[step] === -1 ? rootOf(before) : flow[path[step] ?? 0], 'a kept block'))[
          path[step + 1] ?? 0
        ],
        'a kept flow',
      );
    return flow;
  };
  const flowOf = (items: Patch['flow']): Block[] =>
    expanded(items, flowAt, (block) => mapFlows(block, flowOf));
  const [data, sync] = [expanded(patch.data, () => before.data), expanded(patch.sync, () => before.sync)];
  return { ...mapProcess(patch as Process, flowOf), data, sync };
}
