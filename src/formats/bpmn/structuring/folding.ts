import { distinct, groupBy } from '../../../domain/collections.js';
import type { BlockOutline, BranchOutline, SyncOutline } from '../../../domain/process/model/outline.js';
import { CROSSING } from '../../../domain/process/versions/succession.js';
import { anyOf, negated } from '../formulas.js';
import { firstOrder, hasDefault, labelOf } from '../guards.js';
import { only, type Junction, type Link, type Net, type Option } from '../net.js';
import { crossed } from './crossing.js';
import { deadlock, strayed } from './refusals.js';

/** Under which condition an inclusive split takes any of `options`, where its others are `rivals`. */
function conditionOfAny(options: Option[], rivals: () => Option[]): string | undefined {
  const conditionsIn = (some: Option[]) => some.flatMap(({ condition }) => condition ?? []);
  const own = conditionsIn(options);
  if (own.length === 0 || !options.some(({ isDefault }) => isDefault)) return anyOf(own);
  const others = anyOf(conditionsIn(rivals()));
  return others && anyOf([...own, negated(others)]);
}

function branchesOf(links: Link[]): BranchOutline[] {
  return links.map((link) => {
    const rivals = () => links.flatMap((other) => (other === link ? [] : other.options));
    const condition = conditionOfAny(link.options, rivals);
    return {
      label: labelOf(link),
      key: link.options.length > 1 ? link.via : link.options[0]?.key,
      condition,
      default: (hasDefault(link) && !condition) || undefined,
      flow: link.flow,
    };
  });
}

/** The junctions that a token on `first` is enough to fire, in the order in which they do. */
function firedBy(first: Link): Junction[] {
  const [order, links, arrived] = [[] as Junction[], [first], new Map<Junction, number>()];
  for (const { to } of links) {
    arrived.set(to, (arrived.get(to) ?? 0) + 1);
    if (arrived.get(to) !== to.ins.size || to.kind === 'sink') continue;
    order.push(to);
    for (const link of to.outs) links.push(link);
  }
  return order;
}

const isInclusiveSplit = ({ kind, outs }: Junction) => kind === 'inclusive' && outs.size > 1;

/** Folds a net without cycles, whose junctions are all parallel or inclusive, into one flow. */
export class Folding {
  constructor(
    private readonly net: Net,
    private readonly sync: SyncOutline[],
    private readonly note: (split: Junction, block: BlockOutline, join: Junction) => void,
  ) {}

  run(first: Link): BlockOutline[] {
    const { net } = this;
    this.nest([...net.junctions].reverse());
    for (const split of firedBy(first).filter(isInclusiveSplit).reverse()) {
      if (!net.junctions.has(split)) continue;
      for (const link of [...split.outs]) this.uncross(link);
      this.nest([split]);
      if (!net.junctions.has(split)) continue;
      const targets = [...split.outs].map(({ to }) => to);
      const join = targets.find(({ kind, ins }) => kind === 'parallel' && ins.size > 1);
      throw join ? deadlock(join, split) : strayed(split, targets.find((to) => to !== net.sink) ?? split);
    }
    this.uncross(first);
    return first.flow;
  }

  private nest(junctions: Junction[]): void {
    const [{ net }, pending] = [this, new Set(junctions)];
    for (const junction of pending) {
      pending.delete(junction);
      if (!net.junctions.has(junction)) continue;
      for (const [to, links] of groupBy(junction.outs, (link) => link.to)) {
        if (links.length < 2) continue;
        this.bundle(junction, to, links);
        pending.add(to);
      }
      const [before, after] = [only(junction.ins), only(junction.outs)];
      if (!before || !after) continue;
      net.extend(before, after);
      net.disconnect(after);
      net.junctions.delete(junction);
      pending.add(before.from).add(before.to);
    }
  }

  /** Makes one block of what lies behind a link alone, if all of that leads to one junction. */
  private uncross(link: Link): void {
    const junctions = new Set(firedBy(link));
    const links = [...junctions].flatMap(({ outs }) => [...outs]);
    const [target, another] = distinct(links.map(({ to }) => to)).filter((to) => !junctions.has(to));
    if (!target || another) return;
    const block = crossed(junctions, link, link.to.key + CROSSING, this.sync);
    for (const each of links) this.net.disconnect(each);
    for (const junction of junctions) this.net.junctions.delete(junction);
    link.flow.push(block);
    this.net.redirect(link, target);
  }

  private bundle(split: Junction, join: Junction, unordered: Link[]): void {
    if (split.kind === 'inclusive' && join.kind === 'parallel') throw deadlock(join, split);
    const links = unordered.toSorted((a, b) => firstOrder(a) - firstOrder(b));
    const key = links.length === split.outs.size ? split.key : `${split.key}.${join.key || 'ends'}`;
    const block: BlockOutline =
      split.kind === 'parallel'
        ? { parallel: links.map(({ flow }) => flow), key }
        : { choice: split.name, key, group: split.group, many: true, branches: branchesOf(links) };
    for (const link of links) this.net.disconnect(link);
    this.net.connect(split, join, {
      flow: [block],
      options: links.flatMap(({ options }) => options),
      via: key,
    });
    this.note(split, block, join);
  }
}
