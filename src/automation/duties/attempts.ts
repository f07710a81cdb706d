import type { DueDuty, Place } from '../../queries/duty-board.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;
/** A duty can outlast its command by a race, say with a suspension. One that keeps doing so must not spin. */
const FREE_REPEATS = 3;
const MOST_REMEMBERED = 2000;

interface Tried {
  place: Place;
  repeats: number;
  failures: number;
  notBefore: number;
  /** True if the later duties of its lane must not overtake it. */
  blocksLane: boolean;
}

const idOf = (place: Place) => place.join(' ');

/** What was tried and may still be open, and when it may be tried again. */
export class Attempts {
  private tried = new Map<string, Tried>();
  /** Where more fail than can be remembered, all duties up to one place pause together. */
  private paused?: { upTo: Place; until: number };

  /** Gives whether the rest of the duty's lane must wait. */
  note({ place, duty }: DueDuty, hasFailed: boolean, now: number): boolean {
    const id = idOf(place);
    const tried = this.tried.get(id) ?? {
      place,
      repeats: 0,
      failures: 0,
      notBefore: 0,
      blocksLane: duty.kind === 'send',
    };
    this.tried.set(id, tried);
    if (!hasFailed && ++tried.repeats <= FREE_REPEATS) return false;
    tried.notBefore = now + Math.min(FIRST_PAUSE_MS * 2 ** tried.failures++, LONGEST_PAUSE_MS);
    return tried.blocksLane;
  }

  /** Begins a pass over the due duties, in their order, that leaves out the busy lanes. */
  pass(now: number, busy: ReadonlySet<string>) {
    if (this.paused && this.paused.until <= now) this.paused = undefined;
    const [met, blocked] = [new Set<string>(), new Set(busy)];
    let [retryAt, lastPausing] = [this.paused?.until ?? Infinity, undefined as Place | undefined];
    return {
      after: this.paused?.upTo,
      isWanted: (place: Place): boolean => {
        const [id, lane] = [idOf(place), place[2]];
        const tried = this.tried.get(id);
        if (tried) met.add(id);
        if (!tried || tried.notBefore <= now) return !blocked.has(lane);
        if (tried.blocksLane) blocked.add(lane);
        [retryAt, lastPausing] = [Math.min(retryAt, tried.notBefore), place];
        return false;
      },
      /** Forgets the duties that are gone, and gives the time at which the first pause ends. */
      end: (): number => {
        this.tried = new Map([...this.tried].filter(([id, { place }]) => met.has(id) || busy.has(place[2])));
        if (this.tried.size > MOST_REMEMBERED && lastPausing)
          this.paused = { upTo: lastPausing, until: this.paused?.until ?? now + LONGEST_PAUSE_MS };
        return retryAt;
      },
    };
  }
}
