import type { Junction, Link, Net } from './net.js';

const MOST_STATES = 20_000;

/** Each way in which a junction can pass tokens on: the links that it empties, and those that it fills. */
function firings(junction: Junction, marking: Set<Link>): [Link[], Link[]][] {
  const [ins, outs] = [[...junction.ins], [...junction.outs]];
  if (junction.kind === 'parallel') return ins.every((link) => marking.has(link)) ? [[ins, outs]] : [];
  return ins
    .filter((link) => marking.has(link))
    .flatMap((taken) => outs.map((put): [Link[], Link[]] => [[taken], [put]]));
}

/** Plays tokens through what reduction has left. True if it has shown that copying is safe there. */
export function isSound(net: Net): boolean {
  const numbers = new Map(
    [...net.junctions].flatMap(({ outs }) => [...outs]).map((link, index) => [link, index]),
  );
  const keyOf = (marking: Set<Link>) =>
    [...marking]
      .map((link) => numbers.get(link))
      .sort()
      .join();
  const markings = new Map([[keyOf(net.source.outs), net.source.outs]]);
  for (const marking of markings.values()) {
    const waiting = [...new Set([...marking].map(({ to }) => to))];
    const isCrowded = waiting.some(
      ({ kind, ins }) => kind === 'exclusive' && [...ins].filter((link) => marking.has(link)).length > 1,
    );
    const moves = waiting.flatMap((junction) => firings(junction, marking));
    if (markings.size > MOST_STATES || isCrowded || (moves.length === 0 && waiting.length > 0)) return false;
    for (const [taken, put] of moves) {
      const left = [...marking].filter((link) => !taken.includes(link));
      const stopsOthers = left.length + put.length > 1 && put.some(({ terminates }) => terminates.length > 0);
      if (stopsOthers || put.some((link) => left.includes(link))) return false;
      const next = new Set([...left, ...put.filter(({ to }) => to !== net.sink)]);
      if (!markings.has(keyOf(next))) markings.set(keyOf(next), next);
    }
  }
  return true;
}
