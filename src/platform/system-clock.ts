import type { Clock } from '../domain/clock.js';

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  after(ms, task) {
    let timer: NodeJS.Timeout;
    const wait = (left: number): void => {
      const next = left > LONGEST_TIMER ? () => wait(left - LONGEST_TIMER) : task;
      timer = setTimeout(next, Math.min(left, LONGEST_TIMER)).unref();
    };
    wait(ms);
    return () => clearTimeout(timer);
  },
};
