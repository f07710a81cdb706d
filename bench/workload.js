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

/** A process that waits for the trigger, and then offers a step. */
export async function deployWait(app, s, wait) {
  const flow = [{ step: 'Wait', wait }, { step: 'Go on' }];
  await app.templates.deploy(s, { name: 'Waiting', open: true, flow });
  return 'Waiting';
}

export async function countOffered(app, s) {
  let count = 0;
  for (let page = {}; page.next || !page.items; count += page.items.length)
    page = await app.instances.worklist(s, { limit: 1000, after: page.next });
  return count;
}
