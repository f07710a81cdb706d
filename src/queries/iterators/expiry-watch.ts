import type { Clock } from '../../domain/clock.js';
import type { RemoteIterator } from './remote-iterator.js';

/** Someone else may shorten the alive time, so it is asked for at least this often. */
const LONGEST_WAIT_MS = 1000;

const timers: Pick<Clock, 'after'> = {
  after(ms, task) {
    const timer = setTimeout(task, ms).unref();
    return () => clearTimeout(timer);
  },
};

/** Notices that an iterator has timed out, which it tells nobody by itself. */
export class ExpiryWatch {
  private cancel?: () => void;
  private isOver = false;

  constructor(
    private readonly iterator: Pick<RemoteIterator<unknown>, 'getRemainingAliveTime'>,
    private readonly onExpiry: () => void,
    private readonly clock = timers,
  ) {}

  /** Looks now, and with `keepLooking` again until the end. One that cannot tell its alive time counts as alive. */
  async look(keepLooking: boolean): Promise<void> {
    if (this.isOver) return;
    try {
      // A proxy of a remote iterator may answer with a promise.
      const answer = this.iterator.getRemainingAliveTime() as number | Promise<number>;
      this.plan(typeof answer === 'number' ? answer : await answer, keepLooking);
    } catch {
      this.plan(Infinity, keepLooking);
    }
  }

  stop(): void {
    this.isOver = true;
    this.cancel?.();
  }

  private plan(left: number, keepLooking: boolean): void {
    this.cancel?.();
    if (left < 0) this.onExpiry();
    else if (keepLooking && !this.isOver)
      this.cancel = this.clock.after(Math.min(left || 1, LONGEST_WAIT_MS), () => void this.look(true));
  }
}
