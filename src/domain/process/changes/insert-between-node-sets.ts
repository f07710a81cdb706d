import { distinct } from '../../collections.js';
import { problem, type ReportEntry } from '../../report.js';
import { END, lastNodeOf, START, type Step } from '../model/model.js';
import { enclosing, mention, type Node, type Place, type Sequence } from '../model/nodes.js';
import type { StepOutline } from '../model/outline.js';
import { cover, placeAs, reaching, scopeOf, type Side } from '../model/precedence.js';
import type { NodeReference } from '../model/references.js';
import type { Structure } from '../model/structure.js';
import { splice, type ChangeOperation } from './operation.js';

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
  node: Node;
  side: Side;
  place: Place;
}

function anchorsOf(structure: Structure, { preds, succs }: NodeSetsEdit): Anchor[] {
  const anchor = (side: Side) => (id: number) => {
    const node = structure.node(id);
    return { node, side, place: placeAs(structure, node, side) };
  };
  return [...preds.map(anchor('pred')), ...succs.map(anchor('succ'))];
}

function isBorder({ place: { sequence, index } }: Anchor): boolean {
  return index < 0 || index >= sequence.blocks.length;
}

/** For each anchor that lies deeper in loops than the scope common to all: the loop node to use instead. */
function scopeProblems(structure: Structure, anchors: Anchor[], name: string): ReportEntry[] {
  const common = scopeOf({ sequence: cover(anchors.map(({ place }) => place)).sequence, index: 0 });
  const isLoopPart = ({ owner, depth }: Sequence) => owner?.block.type === 'loop' && depth > common.depth;
  return anchors.flatMap(({ node, side, place }) => {
    const loop = enclosing(place.sequence).findLast(isLoopPart)?.owner?.block;
    if (!loop) return [];
    const instead = structure.node(side === 'pred' ? lastNodeOf(loop) : loop.id);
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

  isPossible(structure, edit) {
    const { preds, succs, block } = edit;
    const entries: ReportEntry[] = [];
    if (preds.includes(END))
      entries.push(problem('BORDER', `Cannot insert "${block.name}" after the end node.`, [END]));
    if (succs.includes(START)) {
      entries.push(problem('BORDER', `Cannot insert "${block.name}" before the start node.`, [START]));
    }
    const earlier = reaching(
      structure,
      preds.flatMap((id) => (id === END ? [] : structure.node(id))),
    );
    for (const id of succs) {
      const pred = earlier.get(id);
      if (!pred || id === START) continue;
      const [after, before] = [mention(pred), mention(structure.node(id))];
      const message =
        pred.id === id
          ? `Cannot insert "${block.name}" both before and after ${after}.`
          : `Cannot insert "${block.name}" after ${after} and before ${before}, which comes earlier: they would wait for each other.`;
      entries.push(problem('CYCLE', message, distinct([pred.id, id])));
    }
    return [...entries, ...scopeProblems(structure, anchorsOf(structure, edit), block.name)];
  },

  performOperation(structure, edit) {
    const { block, split, join } = edit;
    const anchors = anchorsOf(structure, edit);
    const { sequence, first, last } = cover(anchors.map(({ place }) => place));
    const index = Math.max(first, 0);
    const run = sequence.blocks.slice(index, last + 1);
    const sync = anchors
      .filter((anchor) => !isBorder(anchor))
      .map(({ node, side }) =>
        side === 'pred' ? { from: node.id, to: block.id } : { from: block.id, to: node.id },
      );
    const process = splice(structure.process, { sequence, index }, run.length, [
      { type: 'parallel', id: split, end: join, branches: [run, [block]] },
    ]);
    return { ...process, sync: [...process.sync, ...sync] };
  },
};
