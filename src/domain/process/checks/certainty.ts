import { anyOf, NEVER, type Facts } from '../blocks/kind.js';
import { kindOf } from '../blocks/kinds.js';
import { lastNodeOf } from '../model/model.js';
import { contains, enclosing, type Node, type Range } from '../model/nodes.js';
import type { Structure } from '../model/structure.js';

/** What a pass is known to do. */
export interface Pass {
  /** True for a node that will not run in it. */
  isOut(node: Node): boolean;
  decision(node: number): string[] | undefined;
}

export interface Question {
  /** What a node makes sure by completing. */
  gained(node: Node): bigint;
  /** The facts that say that these nodes are over, if such are asked for. */
  over(range: Range): bigint;
}

/** Works out which facts are sure at each node. The sets are bits of a bigint, which keeps large processes quick. */
export class Certainty implements Facts {
  private readonly befores: bigint[] = [];
  private readonly afters: bigint[] = [];

  constructor(
    readonly structure: Structure,
    order: Node[],
    private readonly pass: Pass,
    private readonly question: Question,
  ) {
    for (const node of order) this.visit(node);
  }

  before(node: number): bigint {
    return this.befores[this.structure.node(node).order] ?? NEVER;
  }

  after(node: number): bigint {
    return this.afters[this.structure.node(node).order] ?? NEVER;
  }

  over(range: Range): bigint {
    return this.question.over(range);
  }

  decision(node: number): string[] | undefined {
    return this.pass.decision(node);
  }

  private visit(node: Node): void {
    const { id, block, order } = node;
    const isOut = this.pass.isOut(node);
    const before = isOut
      ? NEVER
      : this.overControlEdges(node) | anyOf(node.syncIn.map((each) => this.vouchedBy(each, node)));
    let after = before | this.question.gained(node);
    if (block && lastNodeOf(block) === id)
      after =
        (kindOf(block).sureAfter?.(block, after, this) ?? after) | this.over(this.structure.rangeOf(block));
    [this.befores[order], this.afters[order]] = [before, after];
  }

  private overControlEdges(node: Node): bigint {
    const { block, sequence, previous } = node;
    // A redo part runs while its loop has not been left.
    const from = (id: number) =>
      sequence.role === 'redo' && id === sequence.entry ? this.before(id) : this.after(id);
    return (block && kindOf(block).sureBefore?.(node, this, block)) ?? anyOf(previous.map(from));
  }

  /** What is sure once a sync edge's source is over, which it may be without having run. */
  private vouchedBy(id: number, target: Node): bigint {
    const source = this.structure.node(id);
    if (this.pass.isOut(source)) return 0n;
    let sure = this.after(id);
    for (const sequence of enclosing(source.sequence)) {
      const block = sequence.owner?.block;
      if (!block || contains(sequence, target)) break;
      sure = kindOf(block).vouch?.(sequence, sure, this, block) ?? sure;
    }
    return sure;
  }
}
