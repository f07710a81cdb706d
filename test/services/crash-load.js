// Works on a data folder until it is killed, and writes a line for each command that was acknowledged.
import { randomBytes, randomUUID } from 'node:crypto';
import { writeSync } from 'node:fs';
import { Graftwork } from 'graftwork';

const [data, template, round] = process.argv.slice(2);
const app = await Graftwork.open({ data });
const s = app.localSession('load');
const acknowledge = (fact) => writeSync(1, `${JSON.stringify(fact)}\n`);

async function runCases(lane) {
  for (let n = 0; n < 1000; n++) {
    const businessKey = `${round}.${lane}.${n}`;
    const { id } = await app.instances.start(s, template, { businessKey });
    acknowledge({ businessKey, events: 1 });
    const insertion = (step) => ({
      type: 'InsertBetweenNodeSets',
      preds: ['A'],
      succs: ['B'],
      step: { step },
    });
    await app.instances.change(s, id, [insertion('X'), insertion('Y')]);
    acknowledge({ businessKey, events: 2 });
    await app.instances.completeStep(s, id, 'A');
    acknowledge({ businessKey, events: 3 });
    await app.instances.worklist(s, { limit: 1 });
  }
}

async function release() {
  for (let n = 0; n < 1000; n++) {
    const comment = `${round}.${n}`;
    const { branch } = await app.revisions.createBranch(s, comment);
    for (const part of 'ab') {
      await app.resources.storeDevelopmentResourceDescriptor(
        s,
        { id: randomUUID(), name: comment + part },
        randomBytes(2000),
        branch,
      );
    }
    await app.revisions.releaseBranch(s, branch);
    acknowledge({ release: comment });
    if (n === 1 && round % 5 === 0) void app.projections.rebuild();
  }
}

await Promise.all([release(), ...[1, 2, 3].map(runCases)]);
