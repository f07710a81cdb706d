import type { Graph, GraphNode } from '../../../src/index.js';

const NAMELESS: Partial<Record<GraphNode['type'], string>> = {
  andSplit: 'Parallel split',
  andJoin: 'Parallel join',
  xorJoin: 'Merge',
  loopStart: 'Loop start',
};

export function titleOf({ name, type, id }: GraphNode): string {
  return name || `${NAMELESS[type] ?? type} ${id}`;
}

export function titlesIn({ nodes }: Graph): (id: number) => string {
  const titles = new Map(nodes.map((node) => [node.id, titleOf(node)]));
  return (id) => titles.get(id) ?? `Node ${id}`;
}
