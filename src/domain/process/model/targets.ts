import { END, type Block, type Destination, type Handler } from './model.js';
import { enclosing, stepAt, type Sequence, type Spot } from './nodes.js';

/** An error, or without a code a step that has run out of attempts. */
export interface Thrown {
  code?: string;
  message?: string;
}

/** Where an exit or an error leads. */
export interface Jump {
  /** A stage, a handler, or the last node of the block that is left. */
  node: number;
  /** The flow of that block in which it began. */
  sequence: Sequence;
  /** True for a throw that nothing catches. */
  isAbort?: boolean;
}

function handlerFor({ code }: Thrown, handlers: Handler[] = []): Handler | undefined {
  if (code === undefined) return handlers.find(({ failure }) => failure);
  return handlers.find(({ error }) => error === code) ?? handlers.find(({ error }) => error === '*');
}

/** The nearest handler. A handler's own flow is not guarded by it or by its siblings. */
export function catcherOf(node: Spot, thrown: Thrown): Jump | undefined {
  const own = handlerFor(thrown, stepAt(node)?.on);
  if (own) return { node: own.id, sequence: node.sequence };
  for (const sequence of enclosing(node.sequence)) {
    const handler = handlerFor(thrown, sequence.guards);
    if (handler) return { node: handler.id, sequence };
  }
  return undefined;
}

function destinationIn(to: Destination, block?: Block): number | undefined {
  if ('goto' in to) {
    const stages = block?.type === 'stages' ? block.stages : [];
    return (stages.find(({ key }) => key === to.goto) ?? stages.find(({ name }) => name === to.goto))?.id;
  }
  if (!('leave' in to) || !block) return 'leave' in to && to.leave === true ? END : undefined;
  const canBeLeft = block.type === 'section' || block.type === 'loop' || block.type === 'stages';
  return canBeLeft && (block.key === to.leave || block.name === to.leave) ? block.end : undefined;
}

/** Undefined if the node is no exit, or nothing around it has the name that it gives. */
export function targetOf(node: Spot): Jump | undefined {
  if (node.block?.type !== 'exit') return undefined;
  const [{ to }, around] = [node.block, enclosing(node.sequence)];
  if ('throw' in to)
    return (
      catcherOf(node, { code: to.throw }) ?? {
        node: END,
        sequence: around.at(-1) ?? node.sequence,
        isAbort: true,
      }
    );
  for (const sequence of around) {
    const found = destinationIn(to, sequence.owner?.block);
    if (found !== undefined) return { node: found, sequence };
  }
  return undefined;
}
