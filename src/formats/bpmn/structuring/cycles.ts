import { present } from '../../../domain/errors.js';
import type { BlockOutline } from '../../../domain/process/model/outline.js';
import type { Junction, Link } from '../net.js';
import { stageAt, type Places } from './places.js';
import type { Regions } from './regions.js';

interface Cycle {
  head: Junction;
  /** Where it begins in the flow. */
  index: number;
  /** Its links back that may still lie ahead. */
  returns: Link[];
  place: ReturnType<Places['open']>;
  /** The cycles that begin in it and outlast a jump back to it. They are further stages of its block. */
  overlapping: Cycle[];
  outerUses: number;
  loops: number;
}

/** Each loop to one head holds the one before it, so further ways back are exits. */
const MOST_LOOPS = 10;

const stageKey = ({ key }: Junction) => `${key}.again`;

/** The cycles that a flow has entered and not yet left. One that is jumped back to becomes stages. */
export class Cycles {
  private readonly entered: Cycle[] = [];

  constructor(
    private readonly flow: BlockOutline[],
    private readonly regions: Regions,
    private readonly places: Places,
  ) {}

  get areOpen(): boolean {
    return this.entered.length > 0;
  }

  /** The head that a plain loop could go back to from here. */
  get loopHead(): Junction | undefined {
    const innermost = this.entered.at(-1);
    return innermost?.overlapping.length === 0 && innermost.loops < MOST_LOOPS ? innermost.head : undefined;
  }

  /** Takes all since that head out of the flow. */
  takeBody(): BlockOutline[] {
    const innermost = present(this.entered.at(-1), 'a cycle');
    innermost.loops++;
    return this.flow.splice(innermost.index);
  }

  enter(head: Junction): void {
    const { returns } = this.regions.of(head);
    if (returns.length === 0) return;
    this.entered.push({
      head,
      index: this.flow.length,
      returns: [...returns],
      place: this.places.open(head, { goto: stageKey(head) }),
      overlapping: [],
      loops: 0,
      outerUses: this.entered.at(-1)?.place.uses ?? 0,
    });
  }

  /** Closes those that cannot be gone back to from `next`; without it, all. */
  leaveBefore(next?: Junction): void {
    for (let cycle = this.entered.at(-1); cycle; cycle = this.entered.at(-1)) {
      for (let last = cycle.returns.at(-1); next && last; last = cycle.returns.at(-1)) {
        if (this.regions.holds(next, last.from)) return;
        cycle.returns.pop();
      }
      this.entered.pop();
      this.close(cycle, this.entered.at(-1));
    }
  }

  private close(cycle: Cycle, outer?: Cycle): void {
    cycle.place.close();
    if (cycle.place.uses + cycle.overlapping.length === 0) return;
    if (outer && outer.place.uses > cycle.outerUses) return void outer.overlapping.push(cycle);
    const all = [cycle];
    for (const { overlapping } of all) all.push(...overlapping);
    const stages = all
      .sort((a, b) => this.regions.of(b.head).depth - this.regions.of(a.head).depth)
      .map(({ head, index }) => stageAt(head, stageKey(head), this.flow.splice(index)));
    this.flow.push({ stages: stages.reverse(), key: `${cycle.head.key}.cycle` });
  }
}
