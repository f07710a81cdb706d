import { groupBy } from '../../collections.js';
import type { Json } from '../../json.js';
import type { Process, Values } from '../model/model.js';
import { writesAt, writesIn, type NodeRun, type WholeRun, type Write } from '../running/run.js';

/** All that an instance has behind it. */
export interface Past {
  process: Process;
  inputs: Values;
  run: WholeRun;
}

export function isInHistory({ startedAt, endedAt, passes }: Partial<NodeRun>): boolean {
  return (startedAt ?? endedAt ?? passes) !== undefined;
}

/** The values that an instance's data had at each moment of its history. */
export class DataHistory {
  private readonly writes: Map<string, Write[]>;

  constructor({ inputs, run }: Past) {
    const all = [
      ...writesAt(0, { outputs: inputs }),
      ...run.edits,
      ...[...run.nodes.values()].flatMap(writesIn),
    ];
    this.writes = groupBy(
      all.sort((a, b) => a.at - b.at),
      ({ element }) => element,
    );
  }

  valueBefore(element: string, time: number): Json | undefined {
    const series = this.writes.get(element) ?? [];
    let [low, high] = [0, series.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((series[middle]?.at ?? 0) < time) low = middle + 1;
      else high = middle;
    }
    return series[low - 1]?.value;
  }

  isWrittenAfter(element: string, time: number): boolean {
    return (this.writes.get(element)?.at(-1)?.at ?? 0) > time;
  }
}
