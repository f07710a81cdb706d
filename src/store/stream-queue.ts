import { KeyedQueue } from './keyed-queue.js';
import type { Store } from './ports.js';
import { StoreUnavailable } from './remote.js';

/** Runs the commands of one stream in turn. In an outage, the time in the queue counts against each one's patience. */
export class StreamQueue {
  private readonly queue = new KeyedQueue();
  /** The latest outage that each waiting stream has met. */
  private readonly outages = new Map<string, { error?: StoreUnavailable; waiting: number }>();

  constructor(private readonly store: Pick<Store, 'patienceMs' | 'untilWritable'>) {}

  run<T>(stream: string, task: () => Promise<T>): Promise<T> {
    const deadline = Date.now() + this.store.patienceMs;
    const outage = this.outages.get(stream) ?? { waiting: 0 };
    this.outages.set(stream, outage);
    outage.waiting++;
    return this.queue.run(stream, async () => {
      try {
        if (outage.error) {
          if (Date.now() >= deadline) throw outage.error;
          await this.store.untilWritable(deadline - Date.now());
          outage.error = undefined;
        }
        return await task();
      } catch (error) {
        if (error instanceof StoreUnavailable) outage.error = error;
        throw error;
      } finally {
        if (--outage.waiting === 0) this.outages.delete(stream);
      }
    });
  }
}
