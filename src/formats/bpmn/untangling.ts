import { createHash } from 'node:crypto';
import type { BlockOutline } from '../../domain/process/model/outline.js';
import { blocksIn, mapBlocks } from '../outline-tree.js';
import { only, type Junction, type Link, type Net } from './net.js';

/** A copy's key tells which flow leads into it, so it is the same whenever the file is imported. */
function copyKey(key: string | undefined, via: string): string {
  const whole = `${key ?? ''}.${via}`;
  return whole.length <= 200
    ? whole
    : `${whole.slice(0, 160)}.${createHash('sha256').update(whole).digest('hex').slice(0, 16)}`;
}

/** Rewrites a sound net that the reduction rules are stuck on, without changing what can happen in it. */
export class Untangling {
  /** The merges whose tails were copied. */
  readonly copiedAfter = new Set<Junction>();
  readonly copiedKeys = new Set<string | undefined>();

  constructor(
    private readonly net: Net,
    /** How many more blocks may be made. It is negative once the cap has been passed. */
    public budget: number,
    /** The keys of the template's previous version. */
    private readonly formerKeys: string[],
  ) {}

  /** Makes one rewrite, and says whether there was one to make. */
  step(): boolean {
    if (this.budget < 0) return false;
    const merges = [...this.net.junctions].filter(({ ins, outs }) => ins.size > 1 && outs.size === 1);
    const leadsToItsLike = ({ kind, outs }: Junction) => {
      const to = only(outs)?.to;
      return to?.kind === 'sink' || (to?.kind === kind && to.ins.size > 1);
    };
    const free = merges.find((merge) => leadsToItsLike(merge) && only(merge.outs)?.flow.length === 0);
    if (free) return this.dissolve(free);
    if (this.flattenParallelSplit()) return true;
    const exclusive = merges.filter(({ kind }) => kind === 'exclusive');
    const inner = exclusive.filter((merge) => !this.closesRegion(merge)).reverse();
    const chosen =
      inner.find(leadsToItsLike) ??
      inner.find((merge) => this.leadsToCopyableSplit(merge)) ??
      exclusive.find((merge) => leadsToItsLike(merge) && this.isOnCycle(merge));
    return chosen !== undefined && this.dissolve(chosen);
  }

  private isOnCycle(merge: Junction): boolean {
    return [...merge.outs].some(({ to }) => this.net.reach(to, 'forward').has(merge));
  }

  private leadsToCopyableSplit(merge: Junction): boolean {
    const split = only(merge.outs)?.to;
    if (split?.kind !== 'exclusive' || split.ins.size > 1 || this.isOnCycle(merge)) return false;
    return [...split.outs].every(
      ({ to }) => to.kind === 'sink' || (to.kind === 'exclusive' && to.ins.size > 1),
    );
  }

  /** True if all ways to the merge pass one split, and all ways from there pass the merge: its tail is not shared. */
  private closesRegion(merge: Junction): boolean {
    const { net } = this;
    const bypassing = net.reach(net.sink, 'backward', merge);
    return [...net.reach(merge, 'backward')].some(
      (split) =>
        split !== merge && !bypassing.has(split) && !net.reach(net.source, 'forward', split).has(merge),
    );
  }

  private flattenParallelSplit(): boolean {
    for (const inner of this.net.junctions) {
      const link = only(inner.ins);
      if (
        inner.kind !== 'parallel' ||
        link?.from.kind !== 'parallel' ||
        link.flow.length > 0 ||
        link.from.outs.size < 2
      )
        continue;
      for (const out of [...inner.outs]) {
        this.net.disconnect(out);
        this.net.connect(link.from, out.to, { ...out, bundle: undefined });
      }
      this.net.disconnect(link);
      return this.net.junctions.delete(inner);
    }
    return false;
  }

  /** Gives each way into a merge its own copy of what follows it. One that had no copy before keeps the original. */
  private dissolve(merge: Junction): boolean {
    const tail = only(merge.outs);
    const hadCopy = ({ via }: Link) => Number(this.formerKeys.some((key) => `${key}.`.includes(`.${via}.`)));
    const [first, ...others] = [...merge.ins].sort(
      (a, b) => hadCopy(a) - hadCopy(b) || (a.via < b.via ? -1 : 1),
    );
    if (!tail || !first) return false;
    const isSplit = tail.to.kind !== 'sink' && tail.to.ins.size === 1;
    for (const link of others) {
      const to = isSplit ? this.copySplit(merge, tail.to, link.via) : tail.to;
      this.net.extend(link, { ...tail, to }, this.copy(merge, tail.flow, link.via));
    }
    this.net.extend(first, tail);
    this.net.disconnect(tail);
    return this.net.junctions.delete(merge);
  }

  private copySplit(merge: Junction, split: Junction, via: string): Junction {
    const twin = this.net.add({ ...split, key: copyKey(split.key, via) });
    this.budget--;
    this.copiedAfter.add(merge);
    for (const out of [...split.outs]) {
      const facts: Partial<Link> = {
        ...out,
        bundle: undefined,
        via: copyKey(out.via, via),
        flow: this.copy(merge, out.flow, via),
      };
      this.net.connect(twin, out.to, facts);
    }
    return twin;
  }

  private copy(merge: Junction, flow: BlockOutline[], via: string): BlockOutline[] {
    if (this.budget < 0) return [];
    for (const { key } of blocksIn(flow)) {
      this.budget--;
      this.copiedKeys.add(key);
      this.copiedAfter.add(merge);
    }
    return mapBlocks(flow, (block) => ({ ...block, key: copyKey(block.key, via) }));
  }
}
