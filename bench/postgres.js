// The figures that depend on the store. The targets are set for the embedded one, so none is given here.
import { hasPostgres, startCluster } from '../scripts/postgres.js';
import { duration, inOwnProcess, megabytes, whole, withFolder } from './measure.js';
import { migrationOf } from './migration.js';

const rebuilding = (options) =>
  withFolder(async (data) => {
    await inOwnProcess('./large-log.js', 'fill', data, 90_910, options);
    const { rate, memory } = await inOwnProcess('./large-log.js', 'rebuild', data, options);
    return {
      work: 'rebuild all views from 1,000,000 events',
      measured: `${whole(rate)} events/s; ${megabytes(memory)}`,
    };
  });

export default async () => {
  if (!hasPostgres) return [{ work: 'PostgreSQL', measured: 'not measured: it is not installed' }];
  const cluster = await startCluster();
  const fresh = async () => ({ store: await cluster.newUrl() });
  try {
    const rows = [
      ...(await inOwnProcess('./throughput.js', 'default', await fresh())),
      await rebuilding(await fresh()),
      {
        work: 'migrate 10,000 instances',
        measured: duration((await migrationOf(10_000, await fresh())).time),
      },
      ...(await inOwnProcess('./http-load.js', 'default', await fresh())),
    ];
    return rows.map(({ work, measured }) => ({ work: `PostgreSQL: ${work}`, measured }));
  } finally {
    await cluster.remove();
  }
};
