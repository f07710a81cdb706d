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

/** Twenty nodes to a block: a section with a handler around two stages, with an inclusive choice and a way back. */
function outlineWithExitsOf(nodes) {
  const reading = (step) => [{ step, reads: ['value'] }];
  const flow = Array.from({ length: nodes / 20 }, (_, n) => {
    const branches = [
      { label: 'on', flow: [] },
      { label: 'back', flow: [{ goto: 'Draft' }] },
      { label: 'out', flow: [{ leave: `Case ${n}` }] },
    ];
    const sides = ['Left', 'Right'].map((label) => ({ label, flow: reading(`${label} ${n}`) }));
    const stages = [
      { stage: 'Draft', flow: [{ choice: `Sides ${n}`, many: true, branches: sides }] },
      { stage: 'Review', flow: [{ choice: `Verdict ${n}`, branches }] },
    ];
    const on = [{ error: '*', flow: reading(`Repair ${n}`) }];
    return [
      { step: `Write ${n}`, writes: ['value'] },
      { section: `Case ${n}`, flow: [{ stages }], on },
      ...reading(`File ${n}`),
    ];
  });
  return { name: 'Large', data: [{ name: 'value', type: 'string' }], flow: flow.flat() };
}

const KINDS = {
  'an insertion': [outlineOf, (nodes, round) => [`Left ${round}`, `Right ${nodes / 10 + round}`]],
  'an insertion among sections, stages and exits': [
    outlineWithExitsOf,
    (nodes, round) => [`File ${round}`, `Repair ${nodes / 40 + round}`],
  ],
};

async function inserting(app, s, nodes, [outline, ends]) {
  const { id: template } = await app.templates.create(s, outline(nodes));
  await app.templates.release(s, template);
  const { id } = await app.instances.start(s, template);
  await app.instances.completeStep(s, id, 'Write 0', { value: 'x' });
  return async (round) => {
    const [preds, succs] = ends(nodes, round).map((name) => [name]);
    const changes = [{ type: 'InsertBetweenNodeSets', preds, succs, step: { step: `New ${round}` } }];
    ok((await app.instances.checkChange(s, id, changes)).ok);
    await app.instances.change(s, id, changes);
    await app.projections.catchUp();
  };
}

export default () =>
  withApp(async (app, s) => {
    const rows = [];
    for (const [title, kind] of Object.entries(KINDS)) {
      const times = await medians(
        ROUNDS,
        await inserting(app, s, 1000, kind),
        await inserting(app, s, 10_000, kind),
      );
      rows.push(growth(`check and perform ${title}: 10,000 nodes against 1,000`, times, 15));
    }
    return rows;
  });
