import { hasPostgres, startCluster } from '../../scripts/postgres.js';

/** Skips a suite whose service is not installed, except in CI, where that is a failure. */
export function needs(isThere, what) {
  before(function () {
    if (isThere) return;
    if (process.env.CI) throw new Error(`${what} is not installed.`);
    this.skip();
  });
}

/** Gives a suite its own cluster, which is there once its tests run. */
export function withPostgres() {
  const cluster = {};
  needs(hasPostgres, 'PostgreSQL');
  before(async () => Object.assign(cluster, await startCluster()));
  after(() => cluster.remove?.());
  return cluster;
}
