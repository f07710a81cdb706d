import { problem, type ReportEntry } from '../../report.js';
import { kindOf } from '../blocks/kinds.js';
import type { Builder } from '../model/builder.js';
import type { Block } from '../model/model.js';
import { capitalised, mention, type Tree } from '../model/nodes.js';
import type { BlockEnd, NodeReference } from '../model/references.js';
import type { Editor } from './editor.js';

export interface Preparation {
  /** @internal */
  builder: Builder;
  /** @internal */
  tree: Tree;
  /** @internal Notes a bad reference, and gives an ID that no node has. */
  refuse: (entry: ReportEntry) => number;
  /** @internal */
  node: (reference: NodeReference, end?: BlockEnd) => number;
}

/**
 * One kind of change, for templates and instances alike. `Change` is what users write. `Edit` is what events
 * keep: it has its IDs and bindings, so it can be applied again to another version.
 *
 * What follows from a list of changes is checked once for all kinds: sync edges, data flow and the history rule.
 */
export interface ChangeOperation<Change, Edit> {
  prepare(change: Change, preparation: Preparation): Edit;
  /** The existing nodes that the edit names. The other methods may rely on their being there. */
  nodesOf(edit: Edit): number[];
  /** @internal True if another version has done the same, so that the edit can be dropped there. */
  isInEffect?(tree: Editor, edit: Edit): boolean;
  /** @internal Empty if it is. */
  isPossible(tree: Editor, edit: Edit): ReportEntry[];
  /** @internal */
  performOperation(tree: Editor, edit: Edit): void;
}

export function kindProblems(tree: Tree, id: number, ...kinds: Block['type'][]): ReportEntry[] {
  const node = tree.node(id);
  if (node.block && kinds.includes(node.block.type)) return [];
  const wanted = kinds.map((kind) => kindOf({ type: kind }).noun).join(' or ');
  return [
    problem('WRONG_KIND', `${capitalised(mention(node))} is no ${wanted}, which this change needs.`, [id]),
  ];
}
