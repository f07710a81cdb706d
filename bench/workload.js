import { deepEqual } from 'node:assert/strict';
import { inLanes } from './measure.js';

export const stepNames = (count) => Array.from({ length: count }, (_, n) => `Step ${n + 1}`);
export const TEN_STEPS = stepNames(10);

export async function releasedChain(app, s, names = TEN_STEPS) {
  const { id } = await app.templates.create(s, { name: 'Chain', flow: names.map((step) => ({ step })) });
  await app.templates.release(s, id);
  return id;
}

/** Starts instances and completes their first steps. The views are caught up when it ends. */
export async function runInstances(app, s, template, { count, lanes = 256, steps = TEN_STEPS }) {
  let last;
  await inLanes(count, lanes, async () => {
    const { id } = await app.instances.start(s, template);
    for (const step of steps) await app.instances.completeStep(s, id, step);
    last = id;
  });
  await app.projections.catchUp();
  deepEqual((await app.instances.get(s, last)).events, 1 + steps.length);
}
