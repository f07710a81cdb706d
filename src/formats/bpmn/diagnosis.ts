import { is, mention, type Element, type Findings } from './document.js';
import type { Junction, Link, Net } from './net.js';

const MOST_STATES = 20_000;

function culprit(net: Net, join: Junction, kind: Junction['kind']): Element[] {
  const split = [...net.reach(join, 'backward')].find((other) => other.kind === kind && other.outs.size > 1);
  return split ? [split.element] : [];
}

function reportMerge(net: Net, merge: Junction, findings: Findings): void {
  const [split] = culprit(net, merge, 'parallel');
  const implicit =
    split && !is(split, 'Gateway')
      ? ' Several plain flows out of it run in parallel; if a choice was meant, make one the default.'
      : '';
  const predicate = `is an exclusive merge that parallel paths${split ? ` from the ${mention(split)}` : ''} run into, so what follows would run twice.`;
  findings.add(
    'error',
    'UNSYNCHRONISED',
    merge.element,
    `${predicate}${implicit || ' Join them with a parallel gateway.'}`,
    ...(split ? [split] : []),
  );
}

function reportDeadlock(net: Net, join: Junction, findings: Findings): void {
  const [split] = culprit(net, join, 'exclusive');
  const cause = split
    ? `the choice at the ${mention(split)} takes only one. Merge a choice with an exclusive gateway`
    : 'one of them comes only after it';
  findings.add(
    'error',
    'DEADLOCK',
    join.element,
    `would deadlock: it waits for all its paths, but ${cause}.`,
    ...(split ? [split] : []),
  );
}

/** Each way in which a junction can pass tokens on: the links that it empties, and those that it fills. */
function firings(junction: Junction, marking: Set<Link>): [Link[], Link[]][] {
  const [ins, outs] = [[...junction.ins], [...junction.outs]];
  if (junction.kind === 'parallel') return ins.every((link) => marking.has(link)) ? [[ins, outs]] : [];
  return ins
    .filter((link) => marking.has(link))
    .flatMap((taken) => outs.map((put): [Link[], Link[]] => [[taken], [put]]));
}

/** Plays tokens through what reduction has left, and reports modelling errors. True if it has shown that there are none. */
export function isSound(net: Net, findings: Findings): boolean {
  const numbers = new Map(
    [...net.junctions].flatMap(({ outs }) => [...outs]).map((link, index) => [link, index]),
  );
  const keyOf = (marking: Set<Link>) =>
    [...marking]
      .map((link) => numbers.get(link))
      .sort()
      .join();
  const markings = new Map([[keyOf(net.source.outs), net.source.outs]]);
  const [merges, joins] = [new Set<Junction>(), new Set<Junction>()];
  const terminating = new Set<Element>();
  for (const marking of markings.values()) {
    if (markings.size > MOST_STATES) break;
    const waiting = [...new Set([...marking].map(({ to }) => to))];
    const crowded = waiting.filter(
      ({ kind, ins }) => kind === 'exclusive' && [...ins].filter((link) => marking.has(link)).length > 1,
    );
    for (const merge of crowded) merges.add(merge);
    const moves = waiting.flatMap((junction) => firings(junction, marking));
    if (moves.length === 0) for (const join of waiting) joins.add(join);
    for (const [taken, put] of crowded.length > 0 ? [] : moves) {
      const left = [...marking].filter((link) => !taken.includes(link));
      const ends = left.length + put.length > 1 ? put.flatMap(({ terminates }) => terminates) : [];
      for (const end of ends) terminating.add(end);
      if (ends.length > 0) continue;
      const doubled = put.find((link) => left.includes(link));
      const next = new Set([...left, ...put.filter(({ to }) => to !== net.sink)]);
      const merge =
        doubled &&
        [...net.reach(doubled.from, 'backward')].find(
          ({ kind, ins }) => kind === 'exclusive' && ins.size > 1,
        );
      if (doubled) merges.add(merge ?? doubled.from);
      else if (!markings.has(keyOf(next))) markings.set(keyOf(next), next);
    }
  }
  for (const end of terminating)
    findings.add(
      'error',
      'UNSUPPORTED',
      end,
      'cannot be kept: it would terminate the parallel branches beside it.',
    );
  for (const merge of merges) reportMerge(net, merge, findings);
  for (const join of joins) reportDeadlock(net, join, findings);
  return merges.size + joins.size + terminating.size === 0 && markings.size <= MOST_STATES;
}
