import { problem } from '../../report.js';
import type { DataEdge, DataElement, Process, Step } from '../model/model.js';
import { capitalised, mention, type Tree } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { Editor } from './editor.js';
import { kindProblems, type ChangeOperation } from './operation.js';

export interface AddDataElement {
  type: 'AddDataElement';
  element: DataElement;
}

/** Without the index of `elementOf`, which each edit of a list would build anew. */
function declared({ data }: Process, name: string): DataElement | undefined {
  return data.find((element) => element.name === name);
}

export const addDataElement: ChangeOperation<AddDataElement, AddDataElement> = {
  prepare: (change) => change,
  nodesOf: () => [],
  isInEffect: ({ process }, { element }) => declared(process, element.name)?.type === element.type,
  isPossible: ({ process }, { element: { name } }) =>
    declared(process, name)
      ? [problem('DUPLICATE_DATA', `There is already a data element "${name}".`, [name])]
      : [],
  performOperation: (tree, { element }) => tree.update({ data: [...tree.process.data, element] }),
};

export interface RemoveDataElement {
  type: 'RemoveDataElement';
  name: string;
}

/** Nothing may use it once the list of changes has been applied. */
export const removeDataElement: ChangeOperation<RemoveDataElement, RemoveDataElement> = {
  prepare: (change) => change,
  nodesOf: () => [],
  isInEffect: ({ process }, { name }) => !declared(process, name),
  isPossible: ({ process }, { name }) =>
    declared(process, name) ? [] : [problem('UNKNOWN_DATA', `There is no data element "${name}".`, [name])],
  performOperation: (tree, { name }) =>
    tree.update({ data: tree.process.data.filter((each) => each.name !== name) }),
};

export interface EdgeChange<Type, Reference> {
  type: Type;
  node: Reference;
  access: 'read' | 'write';
  element: string;
}

function edgeAt(tree: Tree, { node, access, element }: EdgeChange<unknown, number>): DataEdge | undefined {
  const block = tree.find(node)?.block;
  return block?.type === 'step' ? block[`${access}s`]?.find((edge) => edge.element === element) : undefined;
}

function changeEdges(
  tree: Editor,
  edit: EdgeChange<unknown, number>,
  change: (edges: DataEdge[]) => DataEdge[],
) {
  tree.replace<Step>(edit.node, (step) => {
    const edges = change(step[`${edit.access}s`] ?? []);
    return { ...step, [`${edit.access}s`]: edges.length > 0 ? edges : undefined };
  });
}

export const addDataEdge: ChangeOperation<
  EdgeChange<'AddDataEdge', NodeReference> & { optional?: boolean },
  EdgeChange<'AddDataEdge', number> & { optional?: boolean }
> = {
  prepare: (change, { node }) => ({ ...change, node: node(change.node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (tree, edit) => edgeAt(tree, edit) !== undefined,
  isPossible: (tree, { node }) => kindProblems(tree, node, 'step'),
  performOperation: (tree, edit) =>
    changeEdges(tree, edit, (edges) => [
      ...edges,
      { element: edit.element, optional: edit.optional || undefined },
    ]),
};

export const removeDataEdge: ChangeOperation<
  EdgeChange<'RemoveDataEdge', NodeReference>,
  EdgeChange<'RemoveDataEdge', number>
> = {
  prepare: (change, { node }) => ({ ...change, node: node(change.node) }),
  nodesOf: ({ node }) => [node],
  isInEffect: (tree, edit) => edgeAt(tree, edit) === undefined,
  isPossible(tree, edit) {
    const { node, access, element } = edit;
    const edge = edgeAt(tree, edit);
    const refuse = (code: string, complaint: string) => [
      problem(code, `${capitalised(mention(tree.node(node)))} ${complaint}`, [node, element]),
    ];
    if (!edge) return refuse('UNKNOWN_DATA_EDGE', `does not ${access} "${element}".`);
    if (access === 'write' || edge.optional || !edge.parameter) return [];
    return refuse(
      'UNMAPPED_PARAMETER',
      `needs "${element}" for the parameter "${edge.parameter.name}". Replace the step instead.`,
    );
  },
  performOperation: (tree, edit) =>
    changeEdges(tree, edit, (edges) => edges.filter(({ element }) => element !== edit.element)),
};
