import { getHeapStatistics } from 'node:v8';
import { LimitExceededException } from '../domain/errors.js';
import { weightOf } from '../domain/weight.js';

const EIGHTH_OF_THE_HEAP = getHeapStatistics().heap_size_limit / 8;

/** Gathers events while they fit in memory. It refuses rather than ends early: a short page means the stream's end. */
export async function eventPage<Event extends object>(
  events: AsyncIterable<Event>,
  mostWeight = EIGHTH_OF_THE_HEAP,
): Promise<Event[]> {
  const page: Event[] = [];
  let [weight, weightAtPause] = [0, 0];
  for await (const event of events) {
    weight += weightOf(event);
    if (weight > mostWeight && page.length > 0) {
      throw new LimitExceededException(
        `These events are too large for one answer. Ask for them with a limit of ${page.length}.`,
      );
    }
    page.push(event);
    if (weight - weightAtPause < 4 * 1024 * 1024) continue;
    weightAtPause = weight;
    await new Promise(setImmediate);
  }
  return page;
}
