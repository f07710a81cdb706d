import { FakeClock } from '../../src/testing/index.js';
import { openApp } from './app.js';
import { recordingLogger } from './http.js';
import { outline, statesOf } from './outlines.js';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

export const waitFor = (message, step = 'Wait') => ({ step, wait: { message } });

/** A choice that the first of these triggers decides. Each branch has one step, named as its label. */
export const firstOf = (triggers) => ({
  choice: 'First',
  branches: Object.entries(triggers).map(([label, trigger]) => ({
    label,
    ...trigger,
    flow: [{ step: label }],
  })),
});

/** An engine on a fake clock. Its processes are open, and whatever reads settles first. */
export async function engine({ clock = new FakeClock(), ...options } = {}) {
  const logger = recordingLogger();
  const { app, s, data } = await openApp({ clock, logger, ...options });
  const settled =
    (read) =>
    async (...args) => {
      await app.settle();
      return read(...args);
    };
  const get = settled((id) => app.instances.get(s, id));
  const instances = settled(async (template) => {
    const { items } = await app.instances.list(s, { template, limit: 1000 });
    return items.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
  });
  return {
    ...{ app, s, data, clock, logger, get, instances },
    deploy: (flow, more) => app.templates.deploy(s, outline(flow, { open: true, ...more })),
    start: async (businessKey, template = 'Test') =>
      (await app.instances.start(s, template, { businessKey })).id,
    /** Publishes a message whose ID and only value are `n`. */
    publish: (name, n, more) => app.messages.publish(s, name, { id: String(n), data: { n }, ...more }),
    /** The `n` that each of the instances holds. */
    got: (...ids) => Promise.all(ids.map(async (id) => (await get(id)).data.n)),
    states: async (id) => statesOf(await get(id)),
    messages: settled(async (filter) =>
      Object.fromEntries((await app.messages.list(s, filter)).items.map(({ id, state }) => [id, state])),
    ),
    pass(ms) {
      clock.advance(ms);
      return app.settle();
    },
  };
}
