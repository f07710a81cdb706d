import { LimitExceededException } from '../domain/errors.js';
import { MAX_NESTING } from '../domain/limits.js';
import type { BlockOutline } from '../domain/process/model/outline.js';

/** A copy of a flow in which each block, inner ones first, has been put through `change`. */
export function mapBlocks(
  flow: BlockOutline[],
  change: (block: BlockOutline) => BlockOutline,
  depth = 0,
): BlockOutline[] {
  if (depth > MAX_NESTING)
    throw new LimitExceededException(`The process has more than ${MAX_NESTING} levels of nesting.`);
  const inner = (blocks: BlockOutline[] = []) => mapBlocks(blocks, change, depth + 1);
  return flow.map((block) => {
    if ('parallel' in block) return change({ ...block, parallel: block.parallel.map(inner) });
    if ('choice' in block)
      return change({
        ...block,
        branches: block.branches.map((branch) => ({ ...branch, flow: inner(branch.flow) })),
      });
    return change('loop' in block ? { ...block, body: inner(block.body), redo: inner(block.redo) } : block);
  });
}

export function blocksIn(flow: BlockOutline[]): BlockOutline[] {
  const found: BlockOutline[] = [];
  mapBlocks(flow, (block) => (found.push(block), block));
  return found;
}
