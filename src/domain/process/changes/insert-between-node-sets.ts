import { distinct } from '../../collections.js';
import { problem, type ReportEntry } from '../../report.js';
import { END, lastNodeOf, START, type Step } from '../model/model.js';
import { enclosing, mention, type Place, type Sequence, type Spot, type Tree } from '../model/nodes.js';
import type { StepOutline } from '../model/outline.js';
import { cover, placeAs, reaching, scopeOf, type Side } from '../model/precedence.js';
import type { NodeReference } from '../model/references.js';
import type { ChangeOperation } from './operation.js';

/** Inserts a step that runs after all `preds` and before all `succs`, and orders nothing else. */
export interface InsertBetweenNodeSets {
  type: 'InsertBetweenNodeSets';
  /** Empty stands for the start node. */
  preds: NodeReference[];
  /** Empty stands for the end node. */
  succs: NodeReference[];
  step: StepOutline;
}

export interface NodeSetsEdit {
  type: 'InsertBetweenNodeSets';
  preds: number[];
  succs: number[];
  block: Step;
  /** The IDs for the parallel block around it. */
  split: number;
  join: number;
}

interface Anchor {
  node: Spot;
  side: Side;
  place: Place;
}

function anchorsOf(tree: Tree, { preds, succs }: NodeSetsEdit): Anchor[] {
  const anchor = (side: Side) => (id: number) => {
    const node = tree.node(id);
    return { node, side, place: placeAs(tree, node, side) };
  };
  return [...preds.map(anchor('pred')), ...succs.map(anchor('succ'))];
}

function isBorder({ place: { sequence, index } }: Anchor): boolean {
  return index < 0 || index >= sequence.blocks.length;
}

/** For each anchor that lies deeper in loops than the scope common to all: the loop node to use instead. */
function scopeProblems(tree: Tree, anchors: Anchor[], name: string): ReportEntry[] {
  const common = scopeOf({ sequence: cover(anchors.map(({ place }) => place)).sequence, index: 0 });
  const isLoopPart = ({ owner, depth }: Sequence) => owner?.block.type === 'loop' && depth > common.depth;
  return anchors.flatMap(({ node, side, place }) => {
    const loop = enclosing(place.sequence).findLast(isLoopPart)?.owner?.block;
    if (!loop) return [];
    const instead = tree.node(side === 'pred' ? lastNodeOf(loop) : loop.id);
    const message =
      `Cannot insert "${name}" ${side === 'pred' ? 'after' : 'before'} ${mention(node)}: it counts in a part of a loop ` +
      `that not all the other nodes are in. Use the loop's ${side === 'pred' ? 'end' : 'start'}, node ${instead.id}, instead.`;
    return problem('SCOPE', message, [node.id, instead.id]);
  });
}

export const insertBetweenNodeSets: ChangeOperation<InsertBetweenNodeSets, NodeSetsEdit> = {
  prepare: ({ type, preds, succs, step }, { builder, node }) => ({
    type,
    preds: preds.length > 0 ? distinct(preds.map((pred) => node(pred, 'last'))) : [START],
    succs: succs.length > 0 ? distinct(succs.map((succ) => node(succ, 'first'))) : [END],
    block: builder.step(step),
    split: builder.newId(),
    join: builder.newId(),
  }),

  nodesOf: ({ preds, succs }) => [...preds, ...succs],

  isPossible(tree, edit) {
    const { preds, succs, block } = edit;
    const entries: ReportEntry[] = [];
    if (preds.includes(END))
      entries.push(problem('BORDER', `Cannot insert "${block.name}" after the end node.`, [END]));
    if (succs.includes(START)) {
      entries.push(problem('BORDER', `Cannot insert "${block.name}" before the start node.`, [START]));
    }
    // Without it, the check of the whole list finds the cycle.
    const structure = tree.affordableStructure();
    const earlier =
      structure &&
      reaching(
        structure,
        preds.flatMap((id) => (id === END ? [] : structure.node(id))),
      );
    for (const id of succs) {
      const pred = earlier?.get(id);
      if (!pred || id === START) continue;
      const [after, before] = [mention(pred), mention(tree.node(id))];
      const message =
        pred.id === id
          ? `Cannot insert "${block.name}" both before and after ${after}.`
          : `Cannot insert "${block.name}" after ${after} and before ${before}, which comes earlier: they would wait for each other.`;
      entries.push(problem('CYCLE', message, distinct([pred.id, id])));
    }
    return [...entries, ...scopeProblems(tree, anchorsOf(tree, edit), block.name)];
  },

  performOperation(tree, edit) {
    const { block, split, join } = edit;
    const anchors = anchorsOf(tree, edit);
    const { sequence, first, last } = cover(anchors.map(({ place }) => place));
    const index = Math.max(first, 0);
    const run = sequence.blocks.slice(index, last + 1);
    const sync = anchors
      .filter((anchor) => !isBorder(anchor))
      .map(({ node, side }) =>
        side === 'pred' ? { from: node.id, to: block.id } : { from: block.id, to: node.id },
      );
    tree.splice({ sequence, index }, run.length, [
      { type: 'parallel', id: split, end: join, branches: [run, [block]] },
    ]);
    tree.update({ sync: [...tree.process.sync, ...sync] });
  },
};
