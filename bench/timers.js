import { equal, ok } from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { filter, firstValueFrom, map, take, toArray } from 'rxjs';
import { FakeClock } from 'graftwork/testing';
import {
  duration,
  onFolder,
  percentile,
  seconds,
  whole,
  whileAsked,
  withApp,
  withFolder,
} from './measure.js';
import { countOffered, deployWait, releasedChain, runInstances } from './workload.js';

const [PUNCTUAL, APART_MS] = [500, 60];
const [DUE_AT_ONCE, CHAINS] = [100_000, 5000];

/** How late Node's own timers are, halfway between the engine's, tells how busy the machine is. */
const bareDelay = (due) => pause(due - Date.now()).then(() => (Date.now() - due) / 1000);

/** A timer has fired when a subscriber sees its event, which is after the commit. */
const punctuality = () =>
  withApp(async (app, s) => {
    const template = await deployWait(app, s, { timer: '=due' });
    const [first, dues] = [Date.now() + 5000, new Map()];
    for (let n = 0; n < PUNCTUAL; n++) {
      const due = first + n * APART_MS;
      const { id } = await app.instances.start(s, template, { data: { due: new Date(due).toISOString() } });
      dues.set(`instance-${id}`, due);
    }
    const bare = Promise.all([...dues.values()].map((due) => bareDelay(due + APART_MS / 2)));
    const delays = await firstValueFrom(
      app.events(s).pipe(
        filter(({ type }) => type === 'WaitEnded'),
        map(({ stream }) => (Date.now() - dues.get(stream)) / 1000),
        take(PUNCTUAL),
        toArray(),
      ),
    );
    ok(delays.every((delay) => delay >= 0));
    const [p50, p99] = [0.5, 0.99].map((share) => percentile(delays, share));
    return {
      work: 'how late a timer fires on an idle engine',
      measured: `p50 ${duration(p50)}, p99 ${duration(p99)}, at most ${duration(Math.max(...delays))}; a bare \`setTimeout\` p99 ${duration(percentile(await bare, 0.99))}`,
      target: 'p99 within 50 ms',
      met: p99 <= 0.05,
    };
  });

async function drain(data) {
  const clock = new FakeClock();
  const fill = async (app, s) =>
    runInstances(app, s, await deployWait(app, s, { timer: 'P1D' }), { count: DUE_AT_ONCE, steps: [] });
  await onFolder(data, fill, { clock });
  const measure = async (app, s) => {
    const chain = await releasedChain(app, s);
    const steps = () => seconds(() => runInstances(app, s, chain, { count: CHAINS, lanes: 64 }));
    const before = await steps();
    const { time, p99 } = await whileAsked(app, s, () => {
      clock.advance(86_400_000);
      return app.settle();
    });
    const [rate, stepRate] = [DUE_AT_ONCE / time, (2 * 10 * CHAINS) / (before + (await steps()))];
    equal(await countOffered(app, s), DUE_AT_ONCE);
    return {
      work: '100,000 timers that are due at once',
      measured: `${whole(rate)} a second against ${whole(stepRate)} steps: ${(rate / stepRate).toFixed(2)}; other requests p99 ${duration(p99)}`,
      target: 'a half',
      met: rate >= stepRate / 2,
    };
  };
  return onFolder(data, measure, { clock });
}

export default async () => [await punctuality(), await withFolder(drain)];
