import type { Change, Graph, GraphEdge, Preview, StepOutline } from '../../../src/index.js';
import type { Mark } from '../diagram/diagram.js';

/** A change while it is being put together by clicks. */
export interface Draft {
  tool: 'insert' | 'delete' | 'move';
  /** Which of the two sets a click goes into. */
  picking: 'preds' | 'succs';
  preds: number[];
  succs: number[];
  step?: StepOutline;
  node?: number;
  edge?: GraphEdge;
}

export function begin(tool: Draft['tool']): Draft {
  return { tool, picking: 'preds', preds: [], succs: [] };
}

export function withPick(draft: Draft, id: number, { nodes, edges }: Graph): Draft {
  const { tool, picking, node } = draft;
  if (tool === 'insert') {
    const chosen = draft[picking];
    return {
      ...draft,
      [picking]: chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id],
    };
  }
  if (id === node) return begin(tool);
  if (tool === 'move' && node !== undefined)
    return { ...draft, edge: edges.find(({ from, type }) => from === id && type !== 'sync') };
  return nodes.some((each) => each.id === id && each.type === 'step') ? { ...draft, node: id } : draft;
}

export function changeOf({ tool, picking, preds, succs, step, node, edge }: Draft): Change | undefined {
  // A stand-in for the name lets the verdict come with the clicks, before anything is typed.
  if (tool === 'insert')
    return picking === 'succs' || succs.length > 0
      ? { type: 'InsertBetweenNodeSets', preds, succs, step: step ?? { step: 'New step' } }
      : undefined;
  if (node === undefined) return undefined;
  if (tool === 'delete') return { type: 'DeleteStep', node };
  const isEmptyBranch = edge?.label !== undefined && !['exit', 'repeat'].includes(edge.label);
  return (
    edge && {
      type: 'MoveStep',
      node,
      from: edge.from,
      to: edge.to,
      label: isEmptyBranch ? edge.label : undefined,
    }
  );
}

export function marksOf(
  { tool, preds, succs, node, edge }: Draft,
  { nodes }: Graph,
  possible: number[] = [],
  preview?: Preview,
) {
  const marks = new Map<number, Mark>();
  const mark = (ids: (number | string | undefined)[], kind: Mark['kind'], word: string) => {
    for (const id of ids) if (typeof id === 'number') marks.set(id, { kind, word });
  };
  const named = new Set(nodes.filter(({ name }) => name).map(({ id }) => id));
  mark(
    possible.filter((id) => named.has(id)),
    'possible',
    'can follow',
  );
  mark(preds, 'chosen', 'before');
  mark(succs, 'chosen', 'after');
  mark([node], 'chosen', tool);
  mark([edge?.from], 'chosen', 'after this');
  mark(
    preview?.report.entries.flatMap(({ severity, subjects }) => (severity === 'error' ? subjects : [])) ?? [],
    'refused',
    '✕ refused',
  );
  return marks;
}
