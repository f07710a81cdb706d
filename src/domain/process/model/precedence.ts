import { present } from '../../errors.js';
import {
  enclosing,
  type Node,
  type NodeType,
  type Place,
  type Sequence,
  type Spot,
  type Tree,
} from './nodes.js';
import type { Structure } from './structure.js';

/** A pred is left and a succ is entered, which for a loop's two nodes decides on which side they count. */
export type Side = 'pred' | 'succ';

const INNER_BORDERS: Record<Side, NodeType[]> = {
  pred: ['loopStart', 'sectionStart', 'stagesStart'],
  succ: ['loopEnd', 'sectionEnd', 'stagesEnd'],
};

/** Where a node counts. The start of a loop, section or stages as a pred, and its end as a succ, lie just inside it. */
export function placeAs(tree: Tree, node: Spot, side: Side): Place {
  if (!INNER_BORDERS[side].includes(node.type)) return node;
  const inner = present(tree.sequencesOf(node.block).at(node.type === 'stagesEnd' ? -1 : 0), 'a body');
  return { sequence: inner, index: side === 'pred' ? -1 : inner.blocks.length };
}

/** The top level, or the innermost loop body, redo part or stage, around a place. */
export function scopeOf({ sequence }: Place): Sequence {
  let scope = sequence;
  while (scope.owner && !scope.isScope) scope = scope.owner.place.sequence;
  return scope;
}

/** The innermost sequence around all places, and the first and last index in it that they fall under. */
export function cover(places: Place[]): { sequence: Sequence; first: number; last: number } {
  const outward = ({ sequence }: Place) => present(sequence.owner, 'an outer sequence').place;
  let common = present(places[0], 'a place');
  for (let place of places) {
    while (place.sequence !== common.sequence) {
      if (place.sequence.depth > common.sequence.depth) place = outward(place);
      else common = outward(common);
    }
  }
  let [first, last] = [Infinity, -Infinity];
  for (let place of places) {
    while (place.sequence !== common.sequence) place = outward(place);
    [first, last] = [Math.min(first, place.index), Math.max(last, place.index)];
  }
  return { sequence: common.sequence, first, last };
}

export function inParallelBranches(a: Place, b: Place): boolean {
  const around = new Map(enclosing(a.sequence).map((sequence) => [sequence.owner?.block, sequence]));
  const meeting = enclosing(b.sequence).find(({ owner }) => around.has(owner?.block));
  return meeting?.isConcurrent === true && around.get(meeting.owner?.block) !== meeting;
}

/** The targets, and every node that reaches one over control and sync edges, each with a target that it reaches. */
export function reaching(structure: Structure, targets: Node[], overExits = false): Map<number, Node> {
  const found = new Map(targets.map((target) => [target.id, target]));
  for (const [id, target] of found) {
    const { previous, syncIn } = structure.node(id);
    const exits = overExits ? (structure.arrivals.get(id) ?? []).map((exit) => exit.id) : [];
    for (const before of [...previous, ...syncIn, ...exits])
      if (!found.has(before)) found.set(before, target);
  }
  return found;
}

/** A node, and all that it reaches over control and sync edges. */
export function reachedFrom(structure: Structure, id: number): Set<number> {
  const found = new Set([id]);
  for (const each of found) {
    const { next, syncOut } = structure.node(each);
    for (const after of [...next, ...syncOut]) found.add(after);
  }
  return found;
}

const orders = new WeakMap<Structure, readonly Node[]>();

/** All nodes that lie on or behind no cycle, each after those that it waits for, and a redo part before its loop's exit. */
export function executionOrder(structure: Structure): readonly Node[] {
  let order = orders.get(structure);
  if (!order) orders.set(structure, (order = sorted(structure)));
  return order;
}

function sorted(structure: Structure): Node[] {
  const followers = structure.nodes.map(({ next, syncOut }) =>
    syncOut.length > 0 ? [...next, ...syncOut] : next,
  );
  for (const node of structure.nodes) {
    if (node.type !== 'loopEnd' || node.block?.type !== 'loop' || node.block.redo.length === 0) continue;
    const [last, firstOfRedo] = [structure.rangeOf(node.block).to - 1, node.block.redo[0]?.id];
    followers[last] = [
      ...(followers[last] ?? []),
      ...[...node.next, ...node.syncOut].filter((id) => id !== firstOfRedo),
    ];
  }
  const awaited = new Int32Array(followers.length);
  const count = ({ order }: Node, change: number) => (awaited[order] = (awaited[order] ?? 0) + change);
  for (const ids of followers) for (const id of ids) count(structure.node(id), 1);
  const order = structure.nodes.filter((node) => awaited[node.order] === 0);
  for (const node of order) {
    for (const id of followers[node.order] ?? []) {
      const next = structure.node(id);
      if (count(next, -1) === 0) order.push(next);
    }
  }
  return order;
}
