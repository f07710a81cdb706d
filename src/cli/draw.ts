import type { Graph, GraphNode } from '../domain/process/model/graph.js';
import { treeOf, type Strand } from '../formats/graph-tree.js';
import { visible } from './terminal.js';

const TITLES: Partial<Record<GraphNode['type'], string>> = {
  andSplit: 'parallel',
  xorSplit: 'choice',
  loopEnd: 'loop',
};

/** Who does a step: as evaluated while it is open, else as written. */
function doerOf(node: GraphNode): string | undefined {
  const { worker, assignee, users = [], groups = [] } = node.work ?? node;
  const people = [assignee ?? [users, groups].flat()].flat().join(', ');
  if (node.compute) return 'computed';
  return worker === undefined ? people && `for ${people}` : `worker ${worker}`;
}

function line(node: GraphNode): string {
  const { type, name, id, state = 'NOT_ACTIVATED', error } = node;
  const title = `${[TITLES[type], name].filter(Boolean).join(' ')} [${id}]`;
  return visible([title, state !== 'NOT_ACTIVATED' && state, doerOf(node), error].filter(Boolean).join('  '));
}

function indented(lines: string[]): string[] {
  return lines.map((text) => `  ${text}`);
}

function linesOf({ blocks }: Strand): string[] {
  return blocks.flatMap(({ first, last, strands }) => {
    const isLoop = last.type === 'loopEnd';
    const parts = strands.flatMap((strand, index) => {
      if (isLoop && index === 1 && strand.blocks.length === 0) return [];
      const title = isLoop ? ['body', 'redo'][index] : strand.edges[0]?.label;
      return [`${visible(title ?? `branch ${index + 1}`)}:`, ...indented(linesOf(strand))];
    });
    return [line(isLoop ? last : first), ...indented(parts)];
  });
}

/** A graph as an indented list of its blocks, followed by its sync edges. */
export function draw(graph: Graph): string {
  const { nodes, edges } = graph;
  const titles = new Map(nodes.map(({ id, name, type }) => [id, `${visible(name) || type} [${id}]`]));
  const sync = edges
    .filter(({ type }) => type === 'sync')
    .map(({ from, to }) => `sync: ${titles.get(from) ?? ''} -> ${titles.get(to) ?? ''}`);
  return indented([
    ...nodes.slice(0, 1).map(line),
    ...linesOf(treeOf(graph)),
    ...nodes.slice(-1).map(line),
    ...sync,
  ]).join('\n');
}
