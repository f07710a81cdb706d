import { ensure } from '../../collections.js';
import type { Block } from '../model/model.js';
import type { Sequence } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';
import { isOver, labelsIn, stateOf, type Run } from '../running/run.js';
import type { Pass } from './certainty.js';

/** What an instance's progress tells about the rest of its run. A template is a run in which nothing has happened. */
export class Outlook {
  private readonly repeatable = new Map<Sequence, boolean>();

  constructor(
    readonly structure: Structure,
    readonly run: Run,
  ) {}

  /** What has been decided so far, which a loop may decide anew in its next pass. */
  readonly thisPass: Pass = {
    isOut: ({ id }) => this.isOver(id) && stateOf(this.run, id) !== 'COMPLETED',
    decision: (id) => labelsIn(this.run.nodes.get(id)),
  };

  readonly forGood: Pass = {
    isOut: (node) => this.thisPass.isOut(node) && !this.mayRepeat(node.sequence),
    decision: (id) =>
      this.mayRepeat(this.structure.node(id).sequence) ? undefined : this.thisPass.decision(id),
  };

  /** True for a loop that has been entered and not left. */
  isGoingRound(block?: Block): boolean {
    return block?.type === 'loop' && this.isOver(block.id) && !this.isOver(block.end);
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
