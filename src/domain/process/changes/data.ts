import { problem } from '../../report.js';
import { elementOf } from '../model/data-access.js';
import type { DataEdge, DataElement, Step } from '../model/model.js';
import { capitalised, mention } from '../model/nodes.js';
import type { NodeReference } from '../model/references.js';
import type { Structure } from '../model/structure.js';
import { kindProblems, replaceBlock, type ChangeOperation } from './operation.js';

export interface AddDataElement {
  type: 'AddDataElement';
  element: DataElement;
}

export const addDataElement: ChangeOperation<AddDataElement, AddDataElement> = {
  prepare: (change) => change,
  nodesOf: () => [],
  isInEffect: ({ process }, { element }) => elementOf(process, element.name)?.type === element.type,
  isPossible: ({ process }, { element: { name } }) =>
    elementOf(process, name)
      ? [problem('DUPLICATE_DATA', `There is already a data element "${name}".`, [name])]
      : [],
  performOperation: ({ process }, { element }) => ({ ...process, data: [...process.data, element] }),
};

export interface RemoveDataElement {
  type: 'RemoveDataElement';
  name: string;
}

/** Nothing may use it once the list of changes has been applied. */
export const removeDataElement: ChangeOperation<RemoveDataElement, RemoveDataElement> = {
  prepare: (change) => change,
  nodesOf: () => [],
  isInEffect: ({ process }, { name }) => !elementOf(process, name),
  isPossible: ({ process }, { name }) =>
    elementOf(process, name) ? [] : [problem('UNKNOWN_DATA', `There is no data element "${name}".`, [name])],
  performOperation: ({ process }, { name }) => ({
    ...process,
    data: process.data.filter((each) => each.name !== name),
  }),
};

export interface EdgeChange<Type, Reference> {
  type: Type;
  node: Reference;
  access: 'read' | 'write';
  element: string;
}

function edgeAt(
  structure: Structure,
  { node, access, element }: EdgeChange<unknown, number>,
): DataEdge | undefined {
  const block = structure.find(node)?.block;
  return block?.type === 'step' ? block[`${access}s`]?.find((edge) => edge.element === element) : undefined;
}

function changeEdges(
  structure: Structure,
  edit: EdgeChange<unknown, number>,
  change: (edges: DataEdge[]) => DataEdge[],
) {
  return replaceBlock<Step>(structure, edit.node, (step) => {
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
  isInEffect: (structure, edit) => edgeAt(structure, edit) !== undefined,
  isPossible: (structure, { node }) => kindProblems(structure, node, 'step'),
  performOperation: (structure, edit) =>
    changeEdges(structure, edit, (edges) => [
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
  isInEffect: (structure, edit) => edgeAt(structure, edit) === undefined,
  isPossible(structure, edit) {
    const { node, access, element } = edit;
    const edge = edgeAt(structure, edit);
    const refuse = (code: string, complaint: string) => [
      problem(code, `${capitalised(mention(structure.node(node)))} ${complaint}`, [node, element]),
    ];
    if (!edge) return refuse('UNKNOWN_DATA_EDGE', `does not ${access} "${element}".`);
    if (access === 'write' || edge.optional || !edge.parameter) return [];
    return refuse(
      'UNMAPPED_PARAMETER',
      `needs "${element}" for the parameter "${edge.parameter.name}". Replace the step instead.`,
    );
  },
  performOperation: (structure, edit) =>
    changeEdges(structure, edit, (edges) => edges.filter(({ element }) => element !== edit.element)),
};
