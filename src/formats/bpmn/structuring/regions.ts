import { distinct } from '../../../domain/collections.js';
import { present } from '../../../domain/errors.js';
import type { Junction, Link, Net } from '../net.js';
import { dominatorsFrom } from './dominators.js';

/**
 * A junction with all that can be reached only through it. Nothing here counts tasks, so that drawing one into a
 * flow changes no choice that is made by these facts.
 */
export class Region {
  readonly inner: Region[] = [];
  /** The merges in which ways from its first junction meet. */
  readonly merges: Junction[] = [];
  /** The links from inside it back to its first junction. */
  readonly returns: Link[] = [];
  /** How many links leave it other than to an end, and how many of those lead back into a cycle. */
  leaving = 0;
  returning = 0;
  /** The outermost three of the junctions that those links lead to. */
  targets: Junction[] = [];
  splits = 0;
  /** Some choice in it has a way with an end of its own. */
  branchesOff = false;
  /** It holds more than an exit. */
  works = false;
  /** It can be left, but also has a way with work on it that only ends. */
  lingers = false;
  /** It leads to another merge of the split whose merge it is. */
  feedsSibling = false;
  depth = 0;
  /** The regions inside it have the numbers from `first` to `last`. */
  first = 0;
  last = 0;

  constructor(
    readonly head: Junction,
    readonly dominator?: Junction,
  ) {}

  leadsOnlyTo(target: Junction | undefined): boolean {
    return this.targets.length === 1 && this.targets[0] === target;
  }
}

export class Regions {
  private readonly all = new Map<Junction, Region>();

  constructor(private readonly net: Net) {
    for (const [junction, dominator] of dominatorsFrom(net.source)) {
      const [region, outer] = [new Region(junction, dominator), dominator && this.of(dominator)];
      this.all.set(junction, region);
      region.depth = (outer?.depth ?? -1) + 1;
      outer?.inner.push(region);
    }
    for (const region of this.descend().reverse()) this.sumUp(region);
  }

  of(junction: Junction): Region {
    return present(this.all.get(junction), 'a region');
  }

  dominatorOf(junction: Junction): Junction | undefined {
    return this.of(junction).dominator;
  }

  holds(outer: Junction, junction: Junction): boolean {
    const [{ first, last }, inner] = [this.of(outer), this.all.get(junction)];
    return inner !== undefined && first <= inner.first && inner.first <= last;
  }

  /** How many ways lead to a junction from before it. */
  arrivals(junction: Junction): number {
    return junction.ins.size - this.of(junction).returns.length;
  }

  /** Whether a link is the only way to what follows it. */
  owns({ from, to }: Link): boolean {
    return to !== this.net.sink && this.arrivals(to) === 1 && !this.holds(to, from);
  }

  /** What lies behind a link and nowhere else. For one that leads straight to a merge or an end, that is nothing. */
  behind(link: Link): Region {
    if (this.owns(link)) return this.of(link.to);
    const region = new Region(link.to);
    if (link.to === this.net.sink) return region;
    return Object.assign(region, {
      leaving: 1,
      returning: Number(this.holds(link.to, link.from)),
      targets: [link.to],
    });
  }

  /** Numbers the regions, and books each link with the region that it starts in and the one that it stays in. */
  private descend(): Region[] {
    const [order, path, stack] = [[] as Region[], [] as Region[], [this.of(this.net.source)]];
    for (let region = stack.pop(); region; region = stack.pop()) {
      region.first = region.last = order.push(region);
      path.length = region.depth;
      path.push(region);
      for (const link of region.head.outs) {
        if (link.to === this.net.sink) continue;
        const target = this.of(link.to);
        const [sibling, around] = [path[target.depth], path[target.depth - 1]];
        if (sibling === target) {
          target.returns.push(link);
          region.returning++;
          target.returning--;
        } else if (sibling) sibling.feedsSibling = true;
        const closed = sibling === target ? target : around;
        region.leaving++;
        if (closed) closed.leaving--;
        region.targets.push(link.to);
      }
      for (const inner of region.inner.toReversed()) stack.push(inner);
    }
    return order;
  }

  private sumUp(region: Region): void {
    const { head, inner } = region;
    for (const each of inner) {
      region.last = Math.max(region.last, each.last);
      region.leaving += each.leaving;
      region.returning += each.returning;
      region.splits += each.splits;
      region.branchesOff ||= each.branchesOff;
      region.works ||= each.works;
      region.lingers ||= each.leaving > 0 ? each.lingers : each.works;
      region.targets.push(...each.targets);
      if (this.arrivals(each.head) > 1) region.merges.push(each.head);
    }
    region.targets = distinct(region.targets)
      .filter((target) => target !== head && this.of(target).depth <= region.depth)
      .sort((a, b) => this.of(a).depth - this.of(b).depth)
      .slice(0, 3);
    const isWork = ({ flow }: Link) => flow.some((block) => !('throw' in block || 'leave' in block));
    region.works ||= head.ins.size + head.outs.size > 2 || [...head.outs].some(isWork);
    if (head.outs.size < 2) return;
    region.splits++;
    if (head.kind === 'exclusive')
      region.branchesOff ||= [...head.outs].some((link) => this.behind(link).leaving === 0);
  }
}
