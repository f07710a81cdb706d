import { equal, ok } from 'node:assert/strict';
import { duration, growth, medians, onFolder, seconds, withApp, withFolder } from './measure.js';

const idOf = (n) => `00000000-0000-4000-8000-${String(n).padStart(12, '0')}`;

/** Each hundred are a component, an operation and 98 activities. */
function definition(n, description) {
  const [kind, parent] = [['component'], ['operation', n - 1]][n % 100] ?? ['activity', n - (n % 100) + 1];
  return {
    id: idOf(n),
    kind,
    name: `Entity ${n}`,
    description,
    parent: parent === undefined ? undefined : idOf(parent),
  };
}

async function release(app, s, numbers, description) {
  const { branch } = await app.revisions.createBranch(s);
  for (const n of numbers)
    await app.activities.storeDevelopmentDefinition(s, definition(n, description), branch);
  ok((await app.revisions.checkBranch(s, branch)).ok);
  await app.revisions.releaseBranch(s, branch);
  await app.projections.catchUp();
}

async function filled(app, s, size) {
  await release(app, s, Array(size).keys(), 'first');
  const spread = (count) =>
    Array.from({ length: count }, (_, n) => (((n * size) / 10) % size) + 2 + Math.floor(n / 10));
  return {
    change: (round) => release(app, s, spread(10), `change ${round}`),
    async read() {
      for (const n of spread(100))
        equal((await app.activities.getDefinitionRevision(s, idOf(n), 1)).description, 'first');
    },
  };
}

export default () =>
  withFolder(async (data) => {
    const rows = await withApp((few, s) =>
      onFolder(data, async (many) => {
        const [small, large] = [await filled(few, s, 1000), await filled(many, s, 100_000)];
        const changing = await medians(41, small.change, large.change);
        const reading = (await medians(41, small.read, large.read)).map((time) => time / 100);
        return [
          growth('branch, change ten entities, check, release: 100,000 entities against 1,000', changing, 2),
          growth('read one entity at an old revision: 100,000 entities against 1,000', reading, 2),
        ];
      }),
    );
    const first = await onFolder(data, (app, s) => seconds(() => app.revisions.createBranch(s)));
    return [
      ...rows,
      { work: 'the first command on 100,000 entities after a restart', measured: duration(first) },
    ];
  });
