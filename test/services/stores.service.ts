import { join } from 'node:path';
import { expect } from 'chai';
import { Graftwork } from '../../src/index.js';
import { openApp, tempFolder } from '../support/app.js';
import { graftwork } from '../support/cli.js';
import { expectGolden, GOLDEN_LOG, goldenCopy } from '../support/golden.js';
import { ESDB_NAME, newEsdbUrl } from './esdb.js';
import { withPostgres } from './requirements.js';

function onAnyStore(newUrl) {
  it('runs the main job', async () => {
    const { stdout, stderr } = await graftwork(['demo', '--store', await newUrl()]);
    expect(stdout, stderr).to.match(/Accepted[^]*Refused[^]*is finished[^]*Rebuilt every read model/);
  });

  it('does not take a place that was never used for an empty store', async () => {
    const args = [
      'backup',
      join(tempFolder(), 'backup.db'),
      '--data',
      tempFolder(),
      '--store',
      await newUrl(),
    ];
    for (const { code, stderr } of [await graftwork(args), await graftwork(args)])
      expect([code, /no Graftwork data/.test(stderr)]).to.deep.equal([2, true]);
  });

  it('takes a backup from SQLite and gives one back, with the same views', async () => {
    const [store, data] = [await newUrl(), goldenCopy()];
    const embedded = await openApp({ data, ...GOLDEN_LOG });
    await embedded.app.revisions.createBranch(embedded.s);
    await embedded.app.projections.catchUp();
    await embedded.app.close();
    await Graftwork.restore(join(goldenCopy(), 'events.db'), { data, store });
    // The views in the folder were made from another store.
    const { app } = await openApp({ data, store, ...GOLDEN_LOG });
    await expectGolden(app);
    expect((await app.maintenance.verify()).ok).to.equal(true);
    const [backup, home] = [join(tempFolder(), 'backup.db'), tempFolder()];
    await app.maintenance.backup(backup);
    await Graftwork.restore(backup, { data: home });
    await expectGolden((await openApp({ data: home, ...GOLDEN_LOG })).app);
  });
}

describe('Graftwork on PostgreSQL', () => {
  const cluster = withPostgres();
  onAnyStore(() => cluster.newUrl());
});

describe(`Graftwork on ${ESDB_NAME}`, () => {
  onAnyStore(newEsdbUrl);
});
