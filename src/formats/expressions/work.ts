import type { Meter } from '../../domain/process/model/expressions.js';

/** A step is about one operator on small values. Slower operations count as several. */
export const EVALUATION_BUDGET = 3_000_000;
export const METER_BUDGET = 3 * EVALUATION_BUDGET;
const MOST_DEPTH = 600;
const CHARACTERS_PER_STEP = 4;

const count = (steps: number) => steps.toLocaleString('en-US');

/** Counts what one evaluation does. It never looks at a clock, so that a replay fails or passes alike. */
export class Work {
  /** Why a part of the expression gave null, for the message when the whole of it does. */
  hint?: string;
  private readonly limit: number;
  private depth = 0;

  constructor(private readonly meter: Meter) {
    this.limit = Math.min(meter.spent + EVALUATION_BUDGET, METER_BUDGET);
  }

  /** Call it before the work is done. */
  charge(steps: number): void {
    this.meter.spent += steps;
    if (this.meter.spent <= this.limit) return;
    // Work that was refused was not done, and must not use up the budget of other evaluations.
    this.meter.spent = this.limit;
    throw new Error(
      this.limit === METER_BUDGET
        ? `the expressions of one command passed their joint budget of ${count(METER_BUDGET)} steps`
        : `it passed its budget of ${count(EVALUATION_BUDGET)} steps`,
    );
  }

  chargeText(length: number): void {
    this.charge(Math.ceil(length / CHARACTERS_PER_STEP));
  }

  /** The engine's search is linear only for short needles. */
  chargeSearch(text: string, needle: string): void {
    this.chargeText(text.length + needle.length);
    if (needle.length > 250)
      this.charge(Math.ceil((Math.max(0, text.length - needle.length) * needle.length) / 50));
  }

  /** Starts one level of a recursion, which `leave` ends. */
  enter(): void {
    this.charge(1);
    if (++this.depth > MOST_DEPTH)
      throw new Error(`it passed its budget of ${count(MOST_DEPTH)} nested levels`);
  }

  leave<T>(result: T): T {
    this.depth--;
    return result;
  }

  unknown(reason: string): null {
    this.hint ??= reason;
    return null;
  }
}
