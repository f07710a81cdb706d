import { present } from '../../errors.js';
import { problem, type ReportEntry } from '../../report.js';
import { mention, type Gap } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { Structure } from '../model/structure.js';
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

function gapsBetween(structure: Structure, { from, to, label }: Between<number>): Gap[] {
  const labelOf = ({ sequence: { owner, branch } }: Gap) =>
    owner?.block.type === 'choice' ? owner.block.branches[branch]?.label : undefined;
  return structure.gaps.filter(
    (gap) => gap.from === from && gap.to === to && (label ?? labelOf(gap)) === labelOf(gap),
  );
}

export function gapProblems(structure: Structure, between: Between<number>): ReportEntry[] {
  const { from, to, label } = between;
  const [gap, another] = gapsBetween(structure, between);
  const ends = `from ${mention(structure.node(from))} to ${mention(structure.node(to))}`;
  if (!gap) {
    const message = `No edge leads directly ${ends}${label === undefined ? '' : ` in a branch "${label}"`}. Name two neighbours.`;
    return [problem('NOT_ADJACENT', message, [from, to])];
  }
  if (!another || gap.sequence.role !== 'choice') return [];
  return [
    problem('AMBIGUOUS_EDGE', `Several empty branches lead ${ends}. Give the label of one.`, [from, to]),
  ];
}

export function gapOf(structure: Structure, between: Between<number>): Gap {
  return present(gapsBetween(structure, between)[0], 'the edge');
}
