import type { ReportEntry } from '../../report.js';
import type { Builder } from '../model/builder.js';
import { declarationProblems } from '../checks/declarations.js';
import type { Process } from '../model/model.js';
import { resolveNode, unknownNode } from '../model/references.js';
import { controlFlowProblems } from '../checks/soundness.js';
import { structureOf } from '../model/structure.js';
import { operationFor, type Change, type Edit } from './operations.js';

export interface Applied {
  /** Of no use if there are problems. */
  process: Process;
  problems: ReportEntry[];
}

/** The process after one edit, or the process as it was with the reasons against the edit. */
export function applyEdit(process: Process, edit: Edit): Applied {
  const [structure, operation] = [structureOf(process), operationFor(edit)];
  const unknown = operation.nodesOf(edit).filter((id) => !structure.find(id));
  const obstacles = unknown.length > 0 ? unknown.map(unknownNode) : operation.isPossible(structure, edit);
  if (obstacles.length > 0) return { process, problems: obstacles };
  const changed = operation.performOperation(structure, edit);
  const problems = controlFlowProblems(changed);
  return { process: problems.length > 0 ? process : changed, problems };
}

/** Applies changes in order. One that is refused is passed over, so that the report covers the later ones too. */
export function applyChanges(
  original: Process,
  changes: Change[],
  builder: Builder,
): Applied & { edits: Edit[] } {
  let process = original;
  const edits: Edit[] = [];
  const problems: ReportEntry[] = [];
  for (const change of changes) {
    const structure = structureOf(process);
    const badReferences: ReportEntry[] = [];
    [builder.data, builder.isOpen] = [process.data, process.open === true];
    const edit = operationFor(change).prepare(change, {
      builder,
      node(reference, end = 'first') {
        const found = resolveNode(structure, reference, end);
        if (typeof found === 'number') return found;
        badReferences.push(found);
        return 0;
      },
    });
    const applied =
      badReferences.length > 0 ? { process, problems: badReferences } : applyEdit(process, edit);
    process = applied.process;
    problems.push(...applied.problems, ...builder.problems.splice(0));
    edits.push(edit);
  }
  return { process, edits, problems: [...problems, ...declarationProblems(process)] };
}
