import { ensure, groupBy } from '../../../domain/collections.js';
import { present } from '../../../domain/errors.js';
import type { Graph, GraphNode } from '../../../domain/process/model/graph.js';
import type { EventTrigger } from '../../../domain/process/model/triggers.js';
import { destinationOf, type Strand, type Tree, type TreeBlock } from '../../graph-tree.js';
import { JUMP_PREFIX } from '../conventions.js';
import { kindOf, Line, Sheet } from './drafting.js';
import { ExitRoutes, type Route } from './exit-routes.js';
import type { EventDefinition, Figure, Shape } from './figure.js';
import { isByEvents, openingOf, triggered } from './triggers.js';

function signalOf(type: 'link' | 'escalation', target: GraphNode): EventDefinition {
  return { type, code: `${JUMP_PREFIX}${target.id}` };
}

function lastMove({ move, target }: Route): Pick<Shape, 'kind' | 'event'> {
  if (move === 'link') return { kind: 'intermediateThrowEvent', event: signalOf('link', target) };
  return { kind: 'endEvent', event: move === 'terminate' ? { type: 'terminate' } : undefined };
}

function titleOf(exit: GraphNode, { target, within }: Route): string {
  return destinationOf(exit, target.type === 'stage' || target.name ? target : within?.first);
}

/** Turns blocks into BPMN's elements. What no token can reach is left out, since tools take it for a start. */
class Translation {
  private readonly sheet = new Sheet();
  private readonly exits: ExitRoutes;
  private readonly byTarget: Map<GraphNode, Route[]>;
  /** The escalations that a sub-process catches, by their targets. */
  private readonly escalations = new Map<TreeBlock | undefined, Map<GraphNode, [GraphNode, Route]>>();

  constructor(private readonly tree: Tree) {
    this.exits = new ExitRoutes(tree);
    this.byTarget = groupBy(this.exits.routes.values(), ({ target }) => target);
    for (const [exit, route] of this.exits.routes)
      ensure(this.escalations, route.host, () => new Map()).set(route.target, [exit, route]);
  }

  figureOf(graph: Graph, start: EventTrigger[]): Figure {
    const { sheet, tree } = this;
    const main = new Line(sheet);
    this.fill(main, this.begin(main, present(graph.nodes[0], 'the start'), start));
    if (main.tail) main.stop(main.shapeOf(present(graph.nodes.at(-1), 'the end')));
    main.close();
    const others = tree.handlers.map((handler) => {
      const line = new Line(sheet);
      const first = line.extra('subProcess', 'scope', handler.head, { triggeredByEvent: true });
      const inner = new Line(sheet, first);
      inner.pass(inner.shapeOf(handler.head, { kind: 'startEvent' }));
      this.fill(inner, handler);
      if (inner.tail) inner.stop(inner.extra('endEvent', 'end', handler.head));
      inner.close();
      line.append({ type: 'activity', first, inner, catches: [] }, undefined);
      line.close();
      return line;
    });
    return { shapes: sheet.shapes, flows: sheet.allFlows(graph), rows: [main, ...others] };
  }

  /** Draws the start events, and gives what is left to draw. */
  private begin(line: Line, node: GraphNode, start: EventTrigger[]): Strand {
    const { tree } = this;
    const rowFor = (trigger: EventTrigger | undefined, index: number, row = line.branch()) => {
      const facts = trigger && triggered(trigger);
      row.pass(
        index === 0 ? row.shapeOf(node, facts) : row.extra('startEvent', `start${index}`, node, facts),
      );
      return row;
    };
    const opening = openingOf(tree, start);
    if (opening?.paired) {
      const { block } = opening;
      const rows = block.strands.map((strand, n) => this.fill(rowFor(strand.edges[0]?.trigger, n), strand));
      this.join(line, block, undefined, rows);
      return { blocks: tree.blocks.slice(1), edges: tree.edges.slice(1) };
    }
    if (start.length > 1) {
      const rows = start.map((trigger, n) => rowFor(trigger, n));
      const last = line.extra('exclusiveGateway', 'after', node);
      for (const row of rows) row.close(last);
      line.append({ type: 'fork', last, rows }, last);
    } else rowFor(start[0], 0, line);
    return tree;
  }

  private fill(line: Line, { blocks, edges }: Strand): Line {
    blocks.forEach((block, index) => {
      line.edge = edges[index];
      const { type } = block.first;
      if (type === 'exit') this.exit(line, block.first);
      else if (type === 'step') this.step(line, block);
      else if (type === 'sectionStart') this.section(line, block);
      else if (type === 'stagesStart') this.stages(line, block);
      else if (type === 'loopStart') this.loop(line, block, edges[index + 1]);
      else if (this.exits.wrapped.has(block)) this.wrappedFork(line, block);
      else this.fork(line, block);
    });
    line.edge = edges[blocks.length];
    return line;
  }

  private step(line: Line, block: TreeBlock): void {
    if (block.handlers.length === 0) return line.pass(line.shapeOf(block.first));
    if (!kindOf(block.first).endsWith('Event'))
      return this.activity(line, block, line.shapeOf(block.first), true);
    const scope = line.extra('subProcess', 'scope', block.first);
    this.subProcess(line, block, scope, (inner) => inner.pass(inner.shapeOf(block.first)));
  }

  private exit(line: Line, node: GraphNode): void {
    const route = this.exits.routes.get(node);
    if (!route) return line.stop(line.shapeOf(node));
    const move = route.host ? { event: signalOf('escalation', route.target) } : lastMove(route);
    line.stop(line.shapeOf(node, { ...move, name: node.name || titleOf(node, route) }));
  }

  private isLinked(target: GraphNode): boolean {
    return this.byTarget.get(target)?.some(({ move }) => move === 'link') ?? false;
  }

  /** Gives a gateway the link event at which the jumps to `target` arrive, if there are any. */
  private landed(line: Line, target: GraphNode, gateway: Shape): Shape {
    if (!this.isLinked(target)) return gateway;
    const link = line.extra('intermediateCatchEvent', 'link', target, { event: signalOf('link', target) });
    gateway.landing = this.sheet.connect(link, gateway);
    return gateway;
  }

  private fork(line: Line, block: TreeBlock): void {
    const single = block.strands.length === 1 || undefined;
    // An event-based gateway must have two ways out.
    const kind = isByEvents(block) && !single ? 'eventBasedGateway' : kindOf(block.first);
    const first = line.shapeOf(block.first, { single, kind });
    const rows = block.strands.map((strand, index) => {
      const row = line.branch(first, strand.edges[0]);
      const trigger = row.edge?.trigger;
      if (trigger)
        row.pass(row.extra('intermediateCatchEvent', `event${index}`, block.first, triggered(trigger)));
      return this.fill(row, strand);
    });
    this.join(line, block, first, rows);
  }

  private join(line: Line, block: TreeBlock, first: Shape | undefined, rows: Line[]): void {
    const arriving = rows.filter(({ tail }) => tail).length;
    // A join would go on without a branch that always takes an exit. The others end, and so wait for it.
    const isStuck = block.first.type === 'andSplit' && arriving < rows.length;
    const facts = isStuck ? { kind: 'endEvent' } : { closes: first?.single && first };
    const last = arriving > 0 ? line.shapeOf(block.last, facts) : undefined;
    for (const row of rows) row.close(last);
    line.append({ type: 'fork', first, last, rows }, isStuck ? undefined : last);
  }

  private loop(line: Line, block: TreeBlock, onward?: Line['edge']): void {
    const [body, redo] = block.strands as [Strand, Strand];
    const first = line.shapeOf(block.first);
    const forth = this.fill(line.branch(first), body);
    const last = line.shapeOf(block.last);
    const back = this.fill(line.branch(last), redo);
    forth.close(last);
    back.close(first);
    line.append({ type: 'loop', first, last, rows: [forth, back] }, last);
    if (!this.isLinked(block.last)) return;
    line.edge = onward;
    line.pass(this.landed(line, block.last, line.extra('exclusiveGateway', 'after', block.last)));
  }

  private stages(line: Line, { first, last, stages }: TreeBlock): void {
    line.pass(line.shapeOf(first));
    for (const stage of stages) {
      line.pass(this.landed(line, stage.head, line.shapeOf(stage.head)));
      this.fill(line, stage);
    }
    if (line.tail || this.isLinked(last)) line.pass(this.landed(line, last, line.shapeOf(last)));
  }

  private section(line: Line, block: TreeBlock): void {
    const first = line.shapeOf(block.first);
    this.subProcess(line, block, first, (inner) => this.fill(inner, present(block.strands[0], 'a flow')));
  }

  private wrappedFork(line: Line, block: TreeBlock): void {
    const first = line.extra('subProcess', 'scope', block.first);
    this.subProcess(line, block, first, (inner) => this.fork(inner, block));
  }

  private subProcess(line: Line, block: TreeBlock, first: Shape, draw: (inner: Line) => void): void {
    const inner = new Line(this.sheet, first);
    inner.pass(inner.extra('startEvent', 'start', block.first));
    draw(inner);
    const isLeft = this.byTarget.get(block.last)?.some(({ move }) => move !== 'link') ?? false;
    const completes = inner.tail !== undefined || isLeft;
    // With handlers, a section's last node is the gateway at which they meet it.
    const hasOwnEnd = first.node && block.handlers.length === 0;
    if (inner.tail)
      inner.stop(
        hasOwnEnd
          ? inner.shapeOf(block.last, { kind: 'endEvent' })
          : inner.extra('endEvent', 'end', block.first),
      );
    inner.close();
    this.activity(line, block, first, completes, inner);
  }

  private activity(line: Line, block: TreeBlock, first: Shape, completes: boolean, inner?: Line): void {
    const handled = block.handlers.map((handler) => {
      const event = line.shapeOf(handler.head, { attachedTo: first });
      return { event, row: this.fill(line.branch(event), handler) };
    });
    const escalated = [...(this.escalations.get(block)?.values() ?? [])].map(([exit, route]) => {
      const facts = { attachedTo: first, event: signalOf('escalation', route.target) };
      const event = line.extra('boundaryEvent', 'caught', exit, facts);
      const [row, { kind, ...move }] = [line.branch(event), lastMove(route)];
      row.stop(line.extra(kind, 'onward', exit, { ...move, name: titleOf(exit, route) }));
      return { event, row };
    });
    const catches = [...handled, ...escalated];
    const meets = completes || handled.some(({ row }) => row.tail) || this.isLinked(block.last);
    const last =
      handled.length > 0 && meets ? this.landed(line, block.last, line.shapeOf(block.last)) : undefined;
    for (const { row } of catches) row.close(last);
    const onward = last && completes ? this.sheet.connect(first, last) : undefined;
    const tail = last ?? (completes ? first : undefined);
    line.append({ type: 'activity', first, inner, catches, last, onward }, tail);
  }
}

export function figureOf(graph: Graph, tree: Tree, start: EventTrigger[] = []): Figure {
  return new Translation(tree).figureOf(graph, start);
}
