import { ensure } from '../../collections.js';
import { lastNodeOf, type Block, type Stage } from '../model/model.js';
import type { Sequence } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';
import { isOver, labelsIn, stateOf, type Run } from '../running/run.js';
import type { Pass } from './certainty.js';

/** What an instance's progress tells about the rest of its run. A template is a run in which nothing has happened. */
export class Outlook {
  private readonly cyclic = new Map<Block, boolean>();
  private readonly repeatable = new Map<Sequence, boolean>();

  constructor(
    readonly structure: Structure,
    readonly run: Run,
  ) {}

  /** What has been decided so far, which may be decided anew in a further pass. */
  readonly thisPass: Pass = {
    isOut: ({ id }) => this.isOver(id) && stateOf(this.run, id) !== 'COMPLETED',
    decision: (id) => labelsIn(this.run.nodes.get(id)),
  };

  readonly forGood: Pass = {
    isOut: (node) => this.thisPass.isOut(node) && !this.mayRepeat(node.sequence),
    decision: (id) =>
      this.mayRepeat(this.structure.node(id).sequence) ? undefined : this.thisPass.decision(id),
  };

  /** True for a loop, or for stages with a way back, that have been entered and not left. */
  isGoingRound(block?: Block): boolean {
    if (!block || !this.isOver(block.id) || this.isOver(lastNodeOf(block))) return false;
    if (block.type !== 'stages') return block.type === 'loop';
    const { structure } = this;
    const isWayBackTo = ({ id }: Stage) =>
      structure.arrivals.get(id)?.some(({ order }) => order > structure.node(id).order);
    return ensure(this.cyclic, block, () => block.stages.some(isWayBackTo));
  }

  mayRepeat(sequence: Sequence): boolean {
    const { owner } = sequence;
    if (!owner) return false;
    return ensure(
      this.repeatable,
      sequence,
      () => this.isGoingRound(owner.block) || this.mayRepeat(owner.place.sequence),
    );
  }

  isOver(node: number): boolean {
    return isOver(stateOf(this.run, node));
  }
}
