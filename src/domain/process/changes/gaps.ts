import { present } from '../../errors.js';
import { problem, type ReportEntry } from '../../report.js';
import { lastNodeOf } from '../model/model.js';
import { mention, type Gap, type Tree } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { Preparation } from './operation.js';

/** Names the edge between two neighbours. */
export interface Between<Reference = NodeReference> {
  from: Reference;
  to: Reference;
  /** Tells apart the empty branches of a choice, which all join the same two nodes. */
  label?: string;
}

export function prepareBetween({ from, to, label }: Between, preparation: Preparation): Between<number> {
  return { from: preparation.node(from, 'last'), to: preparation.node(to, 'first'), label };
}

/** The edges that lead to a node: the one before its block, and the last of each flow that ends in it. */
function gapsInto(tree: Tree, to: number): Gap[] {
  const { block, sequence, index } = tree.node(to);
  const ending = tree.sequencesOf(block).filter(({ exit }) => exit === to);
  const places = [
    ...(block?.id === to ? [{ sequence, index }] : []),
    ...ending.map((each) => ({ sequence: each, index: each.blocks.length })),
  ];
  return places.map((place) => {
    const before = place.sequence.blocks[place.index - 1];
    return { ...place, from: before ? lastNodeOf(before) : place.sequence.entry, to };
  });
}

function gapsBetween(tree: Tree, { from, to, label }: Between<number>): Gap[] {
  const labelOf = ({ sequence: { owner, branch } }: Gap) =>
    owner?.block.type === 'choice' ? owner.block.branches[branch]?.label : undefined;
  return gapsInto(tree, to).filter((gap) => gap.from === from && (label ?? labelOf(gap)) === labelOf(gap));
}

export function gapProblems(tree: Tree, between: Between<number>): ReportEntry[] {
  const { from, to, label } = between;
  const [gap, another] = gapsBetween(tree, between);
  const ends = `from ${mention(tree.node(from))} to ${mention(tree.node(to))}`;
  if (!gap) {
    const message = `No edge leads directly ${ends}${label === undefined ? '' : ` in a branch "${label}"`}. Name two neighbours.`;
    return [problem('NOT_ADJACENT', message, [from, to])];
  }
  if (!another || gap.sequence.role !== 'choice') return [];
  return [
    problem('AMBIGUOUS_EDGE', `Several empty branches lead ${ends}. Give the label of one.`, [from, to]),
  ];
}

export function gapOf(tree: Tree, between: Between<number>): Gap {
  return present(gapsBetween(tree, between)[0], 'the edge');
}

export function areNeighbours(tree: Tree, from: number, to: number): boolean {
  return gapsBetween(tree, { from, to }).length > 0;
}
