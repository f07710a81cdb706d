import type { Change, Graph, GraphEdge, Preview, StepOutline } from '../../../src/index.js';
import type { Mark } from '../diagram/diagram.js';

/** A change while it is being put together by clicks. */
export interface Draft {
  tool: 'insert' | 'delete' | 'move' | 'undo';
  /** Which of the two sets a click goes into. Unless the user chooses, the first click is a pred and the rest succs. */
  picking?: 'preds' | 'succs';
  preds: number[];
  succs: number[];
  step?: StepOutline;
  node?: number;
  edge?: GraphEdge;
}

export function begin(tool: Draft['tool']): Draft {
  return { tool, preds: [], succs: [] };
}

export function setOf({ picking, preds }: Draft): 'preds' | 'succs' {
  return picking ?? (preds.length > 0 ? 'succs' : 'preds');
}

export function withPick(draft: Draft, id: number, { nodes, edges }: Graph): Draft {
  const { tool, preds, succs, node } = draft;
  if (tool === 'undo') return draft;
  if (tool === 'insert') {
    const others = (ids: number[]) => ids.filter((other) => other !== id);
    if (preds.includes(id) || succs.includes(id))
      return { ...draft, preds: others(preds), succs: others(succs) };
    return { ...draft, [setOf(draft)]: [...draft[setOf(draft)], id] };
  }
  if (id === node) return begin(tool);
  if (tool === 'move' && node !== undefined)
    return { ...draft, edge: edges.find(({ from, type }) => from === id && type !== 'sync') };
  return nodes.some((each) => each.id === id && each.type === 'step') ? { ...draft, node: id } : draft;
}

export function changeOf({ tool, preds, succs, step, node, edge }: Draft): Change | undefined {
  // A stand-in for the name lets the verdict come with the clicks, before anything is typed.
  if (tool === 'insert')
    return preds.length + succs.length > 0 || step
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
