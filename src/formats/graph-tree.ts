import { groupBy } from '../domain/collections.js';
import type { Graph, GraphEdge, GraphNode } from '../domain/process/model/graph.js';

/** A run of blocks between two nodes. `edges` has one more item than `blocks`: those before, between and after them. */
export interface Strand {
  blocks: TreeBlock[];
  edges: GraphEdge[];
}

export interface TreeBlock {
  first: GraphNode;
  /** The same as `first` for a step. */
  last: GraphNode;
  /** A loop's are its body and its redo part. */
  strands: Strand[];
}

/** Reads the tree of blocks back from a graph. The top strand begins with the start node's edge. */
export function treeOf({ nodes, edges }: Graph): Strand {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const outgoing = groupBy(
    edges.filter(({ type }) => type !== 'sync'),
    ({ from }) => from,
  );
  const out = (node?: GraphNode) => outgoing.get(node?.id ?? 0) ?? [];
  const strand = (entry: GraphEdge | undefined, stop?: GraphNode): Strand => {
    const result: Strand = { blocks: [], edges: [] };
    for (let edge = entry; edge;) {
      result.edges.push(edge);
      const first = byId.get(edge.to);
      if (!first || first === stop) break;
      const last = byId.get(first.partner ?? first.id) ?? first;
      const isLoop = last.type === 'loopEnd';
      const strands = first === last ? [] : out(first).map((branch) => strand(branch, last));
      if (isLoop)
        strands.push(
          strand(
            out(last).find(({ label }) => label === 'repeat'),
            first,
          ),
        );
      result.blocks.push({ first, last, strands });
      edge = out(last).find(({ label }) => !isLoop || label === 'exit');
    }
    return result;
  };
  return strand(out(nodes[0])[0], nodes.at(-1));
}
