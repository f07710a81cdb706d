import { problem, type ReportEntry } from '../../report.js';
import { ON, type Survey } from '../blocks/kind.js';
import { kindOf } from '../blocks/kinds.js';
import { capitalised, mention } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';

/** What the kinds of block find wrong with their shapes, on one walk that works out how each flow can end. */
export function shapeProblems(structure: Structure): ReportEntry[] {
  const entries: ReportEntry[] = [];
  const survey: Survey = {
    structure,
    complain(node, code, complaint) {
      entries.push(problem(code, `${capitalised(mention(structure.node(node)))} ${complaint}`, [node]));
    },
    waysOutOf({ blocks }) {
      const soFar = blocks.reduce((all, block) => all & (kindOf(block).ways(block, survey).get(ON) ?? 0), -1);
      return new Map([[ON, soFar]]);
    },
  };
  for (const sequence of structure.sequencesOf()) survey.waysOutOf(sequence);
  return entries;
}
