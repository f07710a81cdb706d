// A text can take a hundred times its size once it is built into objects. Its weight is an estimate of that
// memory in bytes, and is taken before anything is built.
import { LimitExceededException } from '../domain/errors.js';

const MiB = 1024 * 1024;

/** The most that a byte of JSON can weigh, as in `{"0":{"0":…}}`. */
export const MOST_PER_JSON_BYTE = 48;

/** Room for any JSON of 1 MiB, and for the largest process. */
export const MOST_WEIGHT = MOST_PER_JSON_BYTE * MiB;

/** Work that stops now and then, so that whoever drives it can let others run. */
export type Stepwise<Result> = Generator<void, Result, void>;

/** How much of a text is gone through in one step. */
export const STEP_LENGTH = 64 * 1024;

export function atOnce<Result>(work: Stepwise<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

export function tooHeavy(source: string, parts: string, limit: number): LimitExceededException {
  return new LimitExceededException(
    `${source} has too many ${parts}: they would take over ${Math.floor(limit / MiB)} MiB of memory. Divide it.`,
  );
}
