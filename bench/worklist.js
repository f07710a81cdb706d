import { equal } from 'node:assert/strict';
import { growth, medians, withApp } from './measure.js';
import { releasedChain, runInstances } from './workload.js';

async function withOpenWork(app, s, count) {
  await runInstances(app, s, await releasedChain(app, s), { count, steps: [] });
  return async () => equal((await app.instances.worklist(s, { mine: true, limit: 50 })).items.length, 50);
}

export default () =>
  withApp((few, s) =>
    withApp(async (many) => {
      const times = await medians(
        501,
        await withOpenWork(few, s, 1000),
        await withOpenWork(many, s, 100_000),
      );
      return [growth('first page of a worklist: 100,000 open steps against 1,000', times, 2)];
    }),
  );
