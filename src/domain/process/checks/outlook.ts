import { labelsOf, type Choice } from '../model/model.js';
import { isOver, stateOf, type Run } from '../running/run.js';
import { contains, enclosing, type Node, type Sequence, type Structure } from '../model/structure.js';

/** Which branch a choice is known to take. */
export type Decisions = (choice: Choice) => number | undefined;

/** What an instance's progress tells about the rest of its run. A template is a run in which nothing has happened. */
export class Outlook {
  private readonly repeatable = new Map<Sequence, boolean>();

  constructor(
    readonly structure: Structure,
    readonly run: Run,
  ) {}

  /** The decisions made so far, which a loop may take anew in its next pass. */
  readonly thisPass: Decisions = (choice) => {
    const label = this.run.nodes.get(choice.id)?.label;
    return label === undefined ? undefined : labelsOf(choice).indexOf(label);
  };

  readonly forGood: Decisions = (choice) =>
    this.mayRepeat(this.structure.node(choice.id).sequence) ? undefined : this.thisPass(choice);

  /** True inside a loop that has been entered and not left. */
  mayRepeat(sequence: Sequence): boolean {
    let known = this.repeatable.get(sequence);
    if (known === undefined) {
      const { block, place } = sequence.owner ?? {};
      const isOpen = block?.type === 'loop' && this.isOver(block.id) && !this.isOver(block.end);
      this.repeatable.set(
        sequence,
        (known = isOpen || (place !== undefined && this.mayRepeat(place.sequence))),
      );
    }
    return known;
  }

  isOver(node: number): boolean {
    return isOver(stateOf(this.run, node));
  }
}

/** The branches of choices that may keep a sync edge's source from running while its target runs, outermost first. */
export function guardsOf(source: Node, target: Node, decisions: Decisions): Sequence[] {
  return enclosing(source.sequence)
    .filter((sequence) => {
      const { block, branch } = sequence.owner ?? {};
      return block?.type === 'choice' && !contains(sequence, target) && decisions(block) !== branch;
    })
    .reverse();
}
