import { distinct } from '../../../domain/collections.js';
import { LimitExceededException } from '../../../domain/errors.js';
import { MAX_NODES } from '../../../domain/limits.js';
import type { BlockOutline, SyncOutline } from '../../../domain/process/model/outline.js';
import type { Junction, Link } from '../net.js';

/** Parallel paths that cross: each stretch between two gateways is a branch, and sync edges keep their order. */
export function crossed(
  junctions: Iterable<Junction>,
  entry: Link,
  key: string,
  sync: SyncOutline[],
): BlockOutline {
  const branches: BlockOutline[][] = [];
  /** The keys of the blocks that each junction waits for. The junctions come in the order in which they fire. */
  const awaited = new Map<Junction, string[]>();
  let count = 0;
  for (const junction of junctions) {
    const before = distinct(
      [...junction.ins]
        .filter((link) => link !== entry)
        .flatMap(({ from, flow }) => flow.at(-1)?.key ?? awaited.get(from) ?? []),
    );
    awaited.set(junction, before);
    count += before.length * junction.outs.size;
    if (count > 8 * MAX_NODES)
      throw new LimitExceededException(`The process would have more than ${MAX_NODES} sync edges.`);
    for (const { flow } of junction.outs) {
      const to = flow[0]?.key;
      if (to === undefined) continue;
      branches.push(flow);
      for (const from of before) sync.push({ from, to });
    }
  }
  while (branches.length < 2) branches.push([]);
  return { parallel: branches, key };
}
