import { groupBy } from '../domain/collections.js';
import type { Graph, GraphNode } from '../domain/process/graph.js';

const TITLES: Partial<Record<GraphNode['type'], string>> = {
  andSplit: 'parallel',
  xorSplit: 'choice',
  loopStart: 'loop',
};

/** A graph as an indented list of its blocks, followed by its sync edges. */
export function draw({ nodes, edges }: Graph): string {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const outgoing = groupBy(
    edges.filter(({ type }) => type !== 'sync'),
    ({ from }) => from,
  );
  const lines: string[] = [];
  const line = (depth: number, text: string, node?: GraphNode) => {
    const state = node?.state && node.state !== 'NOT_ACTIVATED' ? `  ${node.state}` : '';
    lines.push(`${'  '.repeat(depth)}${text}${node ? ` [${node.id}]` : ''}${state}`);
  };
  const after = (id: number, label = 'exit') => {
    const ways = outgoing.get(id) ?? [];
    return (ways.find((edge) => edge.label === label) ?? ways[0])?.to ?? 0;
  };
  const sequence = (first: number, stop: number | undefined, depth: number): void => {
    for (
      let node = byId.get(first);
      node && node.id !== stop;
      node = byId.get(after(node.partner ?? node.id))
    ) {
      const end = byId.get(node.partner ?? 0);
      const named = node.type === 'loopStart' && end ? end : node;
      line(depth, [TITLES[node.type], named.name].filter(Boolean).join(' '), named);
      if (!end) continue;
      for (const [index, edge] of (outgoing.get(node.id) ?? []).entries()) {
        line(depth + 1, `${node.type === 'loopStart' ? 'body' : (edge.label ?? `branch ${index + 1}`)}:`);
        sequence(edge.to, end.id, depth + 2);
      }
      if (node.type !== 'loopStart' || after(end.id, 'repeat') === node.id) continue;
      line(depth + 1, 'redo:');
      sequence(after(end.id, 'repeat'), node.id, depth + 2);
    }
  };
  sequence(nodes[0]?.id ?? 0, undefined, 1);
  const title = (id: number) => `${byId.get(id)?.name || (byId.get(id)?.type ?? '')} [${id}]`;
  for (const { from, to, type } of edges)
    if (type === 'sync') line(1, `sync: ${title(from)} -> ${title(to)}`);
  return lines.join('\n');
}
