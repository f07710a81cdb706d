import { equal } from 'node:assert/strict';
import { inLanes, medians, whole, withApp } from './measure.js';
import { countOffered, deployWait, releasedChain, runInstances } from './workload.js';

const [ROUNDS, MESSAGES, CHAINS, LANES] = [15, 1000, 200, 64];

const withWaiting = (waiting) =>
  withApp(async (app, s) => {
    const [template, chain] = [await deployWait(app, s, { message: 'Paid' }), await releasedChain(app, s)];
    const start = async (count, keyOf) => {
      await inLanes(count, 256, (n) => app.instances.start(s, template, { businessKey: keyOf(n) }));
      await app.settle();
    };
    // Each round's receivers are spread over all that wait, and new ones then take their places.
    const keyIn = (round) => (n) => `order ${((n * waiting) / MESSAGES + round) % waiting}`;
    const deliver = async (round) => {
      await inLanes(MESSAGES, LANES, (n) =>
        app.messages.publish(s, 'Paid', { key: keyIn(round)(n), data: { amount: n } }),
      );
      await app.settle();
    };
    await start(waiting, (n) => `order ${n}`);
    const times = await medians(
      ROUNDS,
      () => runInstances(app, s, chain, { count: CHAINS, lanes: LANES }),
      deliver,
      (round) => start(MESSAGES, keyIn(round)),
    );
    equal(await countOffered(app, s), (ROUNDS + 1) * MESSAGES);
    const [stepRate, rate] = [(10 * CHAINS) / times[0], MESSAGES / times[1]];
    return {
      work: `messages published and delivered, while ${whole(waiting)} instances wait`,
      measured: `${whole(rate)} a second against ${whole(stepRate)} steps: ${(rate / stepRate).toFixed(2)}`,
      target: 'a third',
      met: rate >= stepRate / 3,
    };
  });

export default async () => [await withWaiting(1000), await withWaiting(100_000)];
