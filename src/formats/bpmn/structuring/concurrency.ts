import { ensure } from '../../../domain/collections.js';
import type { BlockOutline, SyncOutline } from '../../../domain/process/model/outline.js';
import { Net, type Junction, type Link } from '../net.js';
import { Folding } from './folding.js';
import { deadlock, doubled, restarted, strayed } from './refusals.js';
import type { Regions } from './regions.js';

/** What one token does until it is split again, meets others, or ends. */
export interface Strand {
  flow: BlockOutline[];
  to: Junction;
  /** How many of the links into `to` it may arrive by. It is 0 at a split. */
  arrivals: number;
}

export interface Surroundings {
  net: Net;
  regions: Regions;
  sync: SyncOutline[];
  /** From a link out of a split, or from a join. */
  strand(start: Link | Junction, split: Junction): Strand;
  note(split: Junction, block: BlockOutline, join?: Junction): void;
}

/** The paths that one split starts, up to where one token is left of them. */
export class Concurrency {
  /** Their splits and joins alone, with the strands as links. */
  private readonly net: Net;
  private readonly twins = new Map<Junction, Junction>();
  private readonly originals = new Map<Junction, Junction>();
  /** The strands that wait at each merge. */
  private readonly waiting = new Map<Junction, { strands: Link[]; arrivals: number }>();
  private readonly ready = new Set<Junction>();

  constructor(
    private readonly split: Junction,
    private readonly around: Surroundings,
  ) {
    this.net = new Net(split.element);
  }

  /** `to` is the join of the paths, or else an end or an inclusive join that has other ways in as well. */
  run(): { flow: BlockOutline[]; to: Junction; isJoined: boolean } {
    const { net, ready, waiting } = this;
    const first = net.connect(net.source, this.twinOf(this.split));
    ready.add(this.split);
    for (const junction of ready) {
      ready.delete(junction);
      const twin = this.twinOf(junction);
      const isJoin = waiting.has(junction);
      const strands = waiting.get(junction)?.strands ?? [];
      waiting.delete(junction);
      for (const link of strands) net.redirect(link, twin);
      if (isJoin && ready.size + waiting.size + net.sink.ins.size === 0)
        return { flow: this.folded(first, junction), to: junction, isJoined: true };
      if (isJoin) this.follow(junction, twin, junction);
      else for (const link of junction.outs) this.follow(link, twin, junction);
    }
    const to = this.destination();
    return { flow: this.folded(first), to, isJoined: false };
  }

  private twinOf(junction: Junction): Junction {
    return ensure(this.twins, junction, () => {
      const twin = this.net.add(junction);
      this.originals.set(twin, junction);
      return twin;
    });
  }

  private follow(start: Link | Junction, from: Junction, origin: Junction): void {
    const { net, around, split } = this;
    const { flow, to, arrivals } = around.strand(start, origin.outs.size > 1 ? origin : split);
    const link = net.connect(from, net.sink, { flow, options: 'options' in start ? start.options : [] });
    if (to === around.net.sink) return;
    if (arrivals === 0) {
      net.redirect(link, this.twinOf(to));
      return void this.ready.add(to);
    }
    net.sink.ins.delete(link);
    const met = ensure(this.waiting, to, () => ({ strands: [], arrivals: 0 }));
    met.strands.push(link);
    met.arrivals += arrivals;
    if (to.kind === 'exclusive' && met.strands.length > 1) throw doubled(to, split);
    if (to.kind === 'exclusive' || !around.regions.holds(split, to)) return;
    if (met.arrivals === around.regions.arrivals(to)) this.ready.add(to);
  }

  /** Where the paths lead if no join of their own collects them. */
  private destination(): Junction {
    const { net, split, waiting, around } = this;
    const targets = [...waiting.keys()];
    const [target] = targets;
    if (!target) return around.net.sink;
    if (targets.length === 1 && target.kind === 'inclusive' && net.sink.ins.size === 0) {
      for (const link of waiting.get(target)?.strands ?? []) net.sink.ins.add(link);
      return target;
    }
    const back = targets.find((each) => around.regions.holds(each, split));
    if (back) throw back.kind === 'parallel' ? deadlock(back) : restarted(back, split);
    const join = targets.find(({ kind }) => kind === 'parallel');
    if (!join || targets.some(({ kind }) => kind === 'exclusive'))
      throw strayed(split, targets.find((each) => each !== join) ?? target);
    const choice = around.regions.dominatorOf(join);
    throw deadlock(join, choice?.kind === 'parallel' ? undefined : choice);
  }

  private folded(first: Link, join?: Junction): BlockOutline[] {
    const { net, around } = this;
    if (join) net.connect(this.twinOf(join), net.sink);
    const note = (split: Junction, block: BlockOutline, last: Junction) =>
      around.note(split, block, this.originals.get(last));
    return new Folding(net, around.sync, note).run(first);
  }
}
