import { ensure } from '../../../domain/collections.js';
import type { Graph, GraphEdge, GraphNode } from '../../../domain/process/model/graph.js';
import { treeOf, type Strand, type TreeBlock } from '../../graph-tree.js';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type Point = [x: number, y: number];

const [GAP, ROW_GAP, MARGIN] = [40, 44, 60];
/** Room for a label on the way out of a decision, and for a name above a gateway. */
const [LABEL_GAP, NAME_HEIGHT] = [50, 30];

function sizeOf({ type }: GraphNode): [width: number, height: number] {
  return type === 'step' ? [110, 70] : type === 'start' || type === 'end' ? [36, 36] : [50, 50];
}

/** How far something reaches along its main line, and above and below it. */
interface Extent {
  width: number;
  above: number;
  below: number;
}

/** Places a graph from left to right. A block's first branch stays on the main line, and the others stack below. */
export class Layout {
  readonly boxes = new Map<number, Box>();
  readonly routes = new Map<GraphEdge, Point[]>();
  /** Where the labels of edges go. */
  readonly labels = new Map<GraphEdge, Box>();
  private readonly extents = new Map<TreeBlock, Extent>();

  constructor(graph: Graph) {
    const top = treeOf(graph);
    const [start, end] = [graph.nodes[0], graph.nodes.at(-1)];
    if (!start || !end) return;
    const { width, above } = this.strandExtent(top);
    const [left, y] = [MARGIN + sizeOf(start)[0], MARGIN + above];
    this.put(start, MARGIN, y);
    this.put(end, left + width, y);
    this.placeStrand(top, left, y, 1, [[left, y]], [[left + width, y]]);
    for (const edge of graph.edges) if (edge.type === 'sync') this.routeSync(edge);
  }

  private strandExtent({ blocks, edges }: Strand): Extent {
    const parts = blocks.map((block) => this.blockExtent(block));
    return {
      width:
        parts.reduce((sum, part) => sum + part.width, 0) +
        edges.reduce((sum, edge) => sum + this.gapAt(edge), 0),
      above: parts.reduce((most, part) => Math.max(most, part.above), 25),
      below: parts.reduce((most, part) => Math.max(most, part.below), 10),
    };
  }

  private gapAt({ label }: GraphEdge): number {
    return label === undefined ? GAP : GAP + Math.min(LABEL_GAP, Math.max(0, label.length * 7 - 30));
  }

  private blockExtent(block: TreeBlock): Extent {
    return ensure(this.extents, block, () => {
      const [width, height] = sizeOf(block.first);
      const [main, ...others] = block.strands.map((strand) => this.strandExtent(strand));
      if (!main) return { width, above: height / 2, below: height / 2 };
      return {
        width: 2 * width + others.reduce((most, other) => Math.max(most, other.width), main.width),
        above: Math.max(main.above, height / 2 + (block.first.name || block.last.name ? NAME_HEIGHT : 0)),
        below: others.reduce(
          (sum, other) => sum + ROW_GAP + other.above + other.below,
          Math.max(main.below, height / 2),
        ),
      };
    });
  }

  private put(node: GraphNode, x: number, centreY: number): void {
    const [width, height] = sizeOf(node);
    this.boxes.set(node.id, { x, y: centreY - height / 2, width, height });
  }

  /** A redo part runs from right to left: `direction` is -1, and all within it is mirrored. */
  private placeStrand(
    { blocks, edges }: Strand,
    x: number,
    y: number,
    direction: number,
    lead: Point[],
    tail: Point[],
  ): void {
    let from = lead;
    edges.forEach((edge, index) => {
      const [block, gap] = [blocks[index], this.gapAt(edge)];
      if (edge.label !== undefined)
        this.labels.set(edge, {
          x: direction > 0 ? x + 2 : x - gap + 2,
          y: y - 22,
          width: gap - 4,
          height: 14,
        });
      x += direction * gap;
      this.routes.set(edge, [...from, ...(block ? [[x, y] as Point] : tail)]);
      if (!block) return;
      this.placeBlock(block, x, y, direction);
      x += direction * this.blockExtent(block).width;
      from = [[x, y]];
    });
  }

  private placeBlock(block: TreeBlock, x: number, y: number, direction: number): void {
    const { first, last, strands } = block;
    const [size] = sizeOf(first);
    const far = x + direction * this.blockExtent(block).width;
    this.put(first, Math.min(x, x + direction * size), y);
    this.put(last, Math.min(far, far - direction * size), y);
    const inside = [x + direction * size, far - direction * size] as const;
    const centres = [x + (direction * size) / 2, far - (direction * size) / 2] as const;
    let bottom = y;
    strands.forEach((strand, index) => {
      const { above, below } = this.strandExtent(strand);
      if (index === 0) {
        this.placeStrand(strand, inside[0], y, direction, [[inside[0], y]], [[inside[1], y]]);
        bottom += Math.max(below, size / 2);
        return;
      }
      const row = bottom + ROW_GAP + above;
      const isRedo = last.type === 'loopEnd';
      const [leave, arrive] = isRedo ? [centres[1], centres[0]] : centres;
      const [lead, tail]: [Point[], Point[]] = [
        [
          [leave, y + size / 2],
          [leave, row],
        ],
        [
          [arrive, row],
          [arrive, y + size / 2],
        ],
      ];
      this.placeStrand(strand, inside[isRedo ? 1 : 0], row, isRedo ? -direction : direction, lead, tail);
      bottom = row + below;
    });
  }

  /** Sync edges join different rows. They keep to the gaps beside their nodes, and to the band above the lower one. */
  private routeSync(edge: GraphEdge): void {
    const [from, to] = [this.boxes.get(edge.from), this.boxes.get(edge.to)];
    if (!from || !to) return;
    const band = from.y < to.y ? to.y - 26 : from.y - 16;
    // A step is met off its middle, which the control flow takes.
    const level = ({ y, width, height }: Box) => y + height * (width <= 50 ? 0.5 : y > band ? 0.25 : 0.75);
    const [leave, arrive] = [from.x + from.width + GAP / 4, to.x - GAP / 2];
    this.routes.set(edge, [
      [from.x + from.width, level(from)],
      [leave, level(from)],
      [leave, band],
      [arrive, band],
      [arrive, level(to)],
      [to.x, level(to)],
    ]);
  }
}
