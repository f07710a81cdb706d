import { groupBy } from '../../domain/collections.js';
import type { BlockOutline } from '../../domain/process/model/outline.js';
import { mention } from './document.js';
import { branchCondition, firstOrder, hasDefault, labelOf, repeatCondition } from './guards.js';
import { only, type Junction, type Link, type Net, type Way } from './net.js';
import type { Reading } from './elements.js';

function least(texts: string[]): string {
  return texts.reduce((a, b) => (b < a ? b : a));
}

/** A gateway's ID goes to the block that uses up its last flows. An earlier one adds the ID of a flow. */
function keyFor(split: Junction, ways: Way[], isLast: boolean): string {
  return isLast
    ? split.key
    : `${split.key}.${least(ways.flatMap(({ options }) => options.map(({ id }) => id)))}`;
}

function blockOf(split: Junction, ways: Way[], key: string): BlockOutline {
  if (split.kind === 'parallel') return { parallel: ways.map(({ flow }) => flow), key };

  const branches = ways.map((way) => ({
    label: labelOf(way),
    key: way.options[0]?.key,
    condition: branchCondition(way, ways),
    default: hasDefault(way) || undefined,
    flow: way.flow,
  }));
  return { choice: split.name, key, group: split.group, branches };
}

/** Folds a net by three rules, none of which changes what can happen: sequence, block and loop. */
export class Reduction {
  private readonly pending = new Set<Junction>();
  private readonly loopCandidates = new Set<Junction>();

  constructor(
    private readonly net: Net,
    private readonly reading: Pick<Reading, 'anchors' | 'findings'>,
  ) {}

  /** The recovered flow, or undefined if no rule applies any more. */
  run(): BlockOutline[] | undefined {
    const { net, pending, loopCandidates } = this;
    for (const junction of net.reach(net.source, 'forward')) pending.add(junction);
    while (pending.size + loopCandidates.size > 0) {
      for (const junction of pending) {
        pending.delete(junction);
        if (!net.junctions.has(junction) || this.passThrough(junction)) continue;
        this.bundle(junction);
        loopCandidates.add(junction);
      }
      // Loops come last, so that all the ways back to one point have been gathered.
      for (const junction of loopCandidates) {
        loopCandidates.delete(junction);
        if (net.junctions.has(junction) && this.closeLoop(junction)) break;
      }
    }
    const link = only(net.source.outs);
    return link?.to === net.sink ? link.flow : undefined;
  }

  private touch(...junctions: Junction[]): void {
    for (const junction of junctions) this.pending.add(junction);
  }

  private passThrough(junction: Junction): boolean {
    const [before, after] = [only(junction.ins), only(junction.outs)];
    if (!before || !after || before === after || junction.isKept) return false;
    // The join of a one-branch block waits for its split.
    if (junction.closes?.isKept) {
      if (before.from !== junction.closes) return false;
      this.fold(before.from, [before]);
    }
    const last = only(junction.ins) ?? before;
    this.net.extend(last, after);
    last.via = after.via || last.via;
    this.net.disconnect(after);
    this.net.junctions.delete(junction);
    this.touch(last.from, last.to);
    return true;
  }

  private bundle(split: Junction): void {
    if (split.outs.size < 2) return;
    for (const [join, links] of groupBy(split.outs, ({ to }) => to)) {
      if (links.length > 1 && (join.kind === split.kind || join.kind === 'sink')) this.fold(split, links);
    }
  }

  /** Replaces links from one split to one join by a single link with their block. */
  private fold(split: Junction, links: Link[]): void {
    const { net, reading } = this;
    const join = links[0]?.to ?? net.sink;
    const ways = links
      .flatMap<Way>((link) => link.bundle ?? link)
      .sort((a, b) => firstOrder(a) - firstOrder(b));
    const block = blockOf(split, ways, keyFor(split, ways, links.length === split.outs.size));
    let terminates = links.flatMap((link) => link.terminates);
    if (split.kind === 'parallel' && links.length > 1) {
      for (const end of new Set(terminates)) {
        reading.findings.add(
          'error',
          'UNSUPPORTED',
          end,
          `cannot be kept: it would terminate the other parallel branches of the ${mention(split.element)}.`,
        );
      }
      terminates = [];
    }
    for (const link of links) net.disconnect(link);
    const options = ways.flatMap((way) => way.options);
    net.connect(split, join, {
      options,
      flow: [block],
      bundle: ways,
      terminates,
      via: least(links.map(({ via }) => via)),
    });
    split.isKept = false;
    if (split.key === block.key && !split.key.endsWith('.split'))
      reading.anchors.set(split.element, { block, side: 'first' });
    if (join.element.$type.endsWith('Gateway')) reading.anchors.set(join.element, { block, side: 'last' });
    this.touch(split, join);
  }

  /** A merge, a body, a split, and a way from that split back to the merge. */
  private closeLoop(split: Junction): boolean {
    const body = only(split.ins);
    const merge = body?.from;
    const back = [...split.outs].find(({ to }) => to === merge);
    if (
      !body ||
      !back ||
      split.kind !== 'exclusive' ||
      merge?.kind !== 'exclusive' ||
      merge.outs.size > 1 ||
      split.outs.size < 2
    )
      return false;
    this.net.disconnect(back);
    const exits = [...split.outs].flatMap(({ options }) => options);
    const key = keyFor(split, [back], split.outs.size === 1);
    const block = {
      loop: split.name,
      key,
      group: split.group,
      repeatIf: repeatCondition(back, exits),
      body: body.flow,
      redo: back.flow,
    };
    body.flow = [block];
    body.bundle = undefined;
    const { anchors, findings } = this.reading;
    if (merge.element.$type.endsWith('Gateway')) anchors.set(merge.element, { block, side: 'first' });
    if (split.element.$type.endsWith('Gateway')) anchors.set(split.element, { block, side: 'last' });
    if (labelOf(back) !== 'repeat') {
      findings.add(
        'info',
        'LOOP',
        split.element,
        `ends a loop: "repeat" stands for "${labelOf(back)}", and "exit" for "${labelOf({ options: exits, flow: [] })}".`,
      );
    }
    this.touch(merge, split);
    return true;
  }
}
