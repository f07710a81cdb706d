import fc from 'fast-check';

function diceOf(generate) {
  const below = (n) => generate(() => fc.noBias(fc.nat(9999))) % n;
  return {
    below,
    chance: (probability) => below(100) < probability * 100,
    pick: (items) => items[below(items.length)],
    times: (min, max, make) => Array.from({ length: min + below(max - min + 1) }, (_, index) => make(index)),
  };
}

const settings = (runs) => ({
  seed: Number(process.env.SEED ?? 20_261_220),
  numRuns: runs * Number(process.env.RUNS_FACTOR ?? 1),
  endOnFailure: true,
});

/** The list of dice rolls tells nothing; the assertion's own error has the difference. */
function rethrow({ failed, errorInstance, seed, numRuns }) {
  if (failed)
    throw Object.assign(errorInstance, {
      message: `${errorInstance.message} (seed ${seed}, run ${numRuns})`,
    });
}

/** Checks a property on seeded dice. SEED and RUNS_FACTOR widen the search. */
export function forAll(runs, check) {
  fc.assert(
    fc.property(fc.gen(), (generate) => void check(diceOf(generate))),
    { ...settings(runs), reporter: rethrow },
  );
}

export function forAllAsync(runs, check) {
  return fc.assert(
    fc.asyncProperty(fc.gen(), async (generate) => void (await check(diceOf(generate)))),
    { ...settings(runs), asyncReporter: rethrow },
  );
}

/** Counts the kinds of case that a property met, so that a test can show that it was not vacuous. */
export function tally() {
  return new Proxy({}, { get: (counts, kind) => counts[kind] ?? 0 });
}
