import { problem, type ReportEntry } from '../../report.js';
import { addWays, DEPENDABLE, FREE, ON, type Survey, type Ways } from '../blocks/kind.js';
import { kindOf } from '../blocks/kinds.js';
import { rootOf } from '../model/model.js';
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
      const ways: Ways = new Map();
      let soFar: number | undefined = FREE | DEPENDABLE;
      for (const [index, block] of blocks.entries()) {
        const own = kindOf(block).ways(block, survey);
        if (soFar === undefined) continue;
        addWays(ways, own, soFar);
        const [onward, next] = [own.get(ON), blocks[index + 1]];
        soFar = onward === undefined ? undefined : soFar & onward;
        if (soFar !== undefined || !next) continue;
        const cause = mention(structure.node(block.type === 'loop' ? block.end : block.id));
        const why =
          block.type === 'exit'
            ? `it follows ${cause}, which must be last in its flow`
            : `every way through ${cause} ends in an exit`;
        survey.complain(next.id, 'UNREACHABLE', `can never run: ${why}. Move it, or remove it.`);
      }
      ways.delete(ON);
      return soFar === undefined ? ways : ways.set(ON, soFar);
    },
  };
  const root = rootOf(structure.process);
  kindOf(root).ways(root, survey);
  return entries;
}
