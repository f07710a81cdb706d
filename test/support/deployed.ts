import { FakeClock } from '../../src/testing/index.js';
import { openApp } from './app.js';
import { nodeNamed, outline } from './outlines.js';

/** An instance of a deployed flow on a fake clock, with its manager's methods bound to it and to a session. */
export async function running(flow, { start, businessKey, ...more } = {}) {
  const clock = new FakeClock();
  const { app, s, data } = await openApp({ clock });
  await app.templates.deploy(s, outline(flow, more));
  const { id } = await app.instances.start(s, 'Test', { data: start, businessKey });
  const bound = (session) =>
    new Proxy(
      {},
      {
        get:
          (_, method) =>
          (...rest) =>
            app.instances[method](session, id, ...rest),
      },
    );
  const it = bound(s);
  return {
    ...{ app, s, id, clock, it, folder: data },
    as: (agent, roles, groups) => bound(app.localSession(agent, { roles, groups })),
    node: async (name) => nodeNamed(await it.get(), name),
    data: async () => (await it.get()).data,
    work: async (filter, session = s) => (await app.instances.worklist(session, filter)).items,
    /** Deploys a next version, and gives the report on moving the instance to it. */
    async redeploy(next, other = more) {
      const { templates } = await app.templates.deploy(s, outline(next, other));
      const { kept } = await app.instances.migrate(s, 'Test', { toVersion: templates[0].version });
      return kept[0]?.report.entries.map(({ message }) => message).join(' ') ?? 'migrated';
    },
  };
}

export const serial = (from, to, step) => ({ type: 'InsertSerial', from, to, step });
