import type { ReportEntry } from '../../report.js';
import { declarationProblems } from '../checks/declarations.js';
import { controlFlowProblems } from '../checks/soundness.js';
import type { Builder } from '../model/builder.js';
import type { Process } from '../model/model.js';
import { resolveNode, unknownNode, type BlockEnd, type NodeReference } from '../model/references.js';
import { Editor } from './editor.js';
import { operationFor, type Change, type Edit } from './operations.js';

export interface Applied {
  /** Of no use if there are problems. */
  process: Process;
  problems: ReportEntry[];
}

/** Makes one edit, or gives the reasons against it. */
export function applyEdit(editor: Editor, edit: Edit): ReportEntry[] {
  const operation = operationFor(edit);
  const unknown = operation.nodesOf(edit).filter((id) => !editor.find(id));
  const obstacles = unknown.length > 0 ? unknown.map(unknownNode) : operation.isPossible(editor, edit);
  if (obstacles.length === 0) operation.performOperation(editor, edit);
  return obstacles;
}

/** Applies changes in order. One that is refused is passed over, so that the report covers the later ones too. */
export function applyChanges(
  original: Process,
  changes: Change[],
  builder: Builder,
): Applied & { edits: Edit[] } {
  const editor = new Editor(original);
  const edits: Edit[] = [];
  const problems: ReportEntry[] = [];
  for (const change of changes) {
    const badReferences: ReportEntry[] = [];
    [builder.data, builder.isOpen] = [editor.process.data, original.open === true];
    const refuse = (entry: ReportEntry) => {
      badReferences.push(entry);
      return 0;
    };
    const node = (reference: NodeReference, end: BlockEnd = 'first') => {
      const found = resolveNode(editor, reference, end);
      return typeof found === 'number' ? found : refuse(found);
    };
    const edit = operationFor(change).prepare(change, { builder, tree: editor, node, refuse });
    problems.push(
      ...(badReferences.length > 0 ? badReferences : applyEdit(editor, edit)),
      ...builder.problems.splice(0),
    );
    edits.push(edit);
  }
  const { process } = editor;
  return {
    process,
    edits,
    problems: [...problems, ...controlFlowProblems(process), ...declarationProblems(process)],
  };
}
