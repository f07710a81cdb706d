import { ok } from 'node:assert/strict';
import { growth, medians, withApp } from './measure.js';

const ROUNDS = 15;

/** Five nodes to a block: a step, and two in parallel that read what it wrote. */
function outlineOf(nodes) {
  const flow = Array.from({ length: nodes / 5 }, (_, n) => [
    { step: `Write ${n}`, writes: ['value'] },
    { parallel: ['Left', 'Right'].map((side) => [{ step: `${side} ${n}`, reads: ['value'] }]) },
  ]);
  return { name: 'Large', data: [{ name: 'value', type: 'string' }], flow: flow.flat() };
}

async function inserting(app, s, nodes) {
  const { id: template } = await app.templates.create(s, outlineOf(nodes));
  await app.templates.release(s, template);
  const { id } = await app.instances.start(s, template);
  await app.instances.completeStep(s, id, 'Write 0', { value: 'x' });
  return async (round) => {
    const [preds, succs] = [[`Left ${round}`], [`Right ${nodes / 10 + round}`]];
    const changes = [{ type: 'InsertBetweenNodeSets', preds, succs, step: { step: `New ${round}` } }];
    ok((await app.instances.checkChange(s, id, changes)).ok);
    await app.instances.change(s, id, changes);
    await app.projections.catchUp();
  };
}

export default () =>
  withApp(async (app, s) => {
    const times = await medians(ROUNDS, await inserting(app, s, 1000), await inserting(app, s, 10_000));
    return [growth('check and perform an insertion: 10,000 nodes against 1,000', times, 15)];
  });
