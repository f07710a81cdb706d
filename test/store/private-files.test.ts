import { chmodSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { Graftwork } from '../../src/index.js';
import { SNAPSHOTS } from '../../src/store/tokens.js';
import { openApp, tempFolder } from '../support/app.js';

const modeOf = (path) => (statSync(path).mode & 0o777).toString(8);
const within = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const openToOthers = (folder) => within(folder).filter((path) => !['600', '700'].includes(modeOf(path)));

async function used(data) {
  const { app, s } = await openApp({ data });
  await app.revisions.createBranch(s);
  await app.projections.catchUp();
  app.container.get(SNAPSHOTS).save('a', {});
  return app;
}

describe("the files that hold users' data", () => {
  it('are made for their owner alone', async () => {
    const root = tempFolder();
    const backup = join(root, 'backups', 'all.db');
    await (await used(join(root, 'data'))).maintenance.backup(backup);
    await Graftwork.restore(backup, { data: join(root, 'restored') });
    expect(within(root).join())
      .to.contain('events.db-wal')
      .and.contain('repository.db')
      .and.contain('snapshots');
    expect(openToOthers(root)).to.deep.equal([]);
  });

  it('are closed if they were open to all, but for the folder that was given', async () => {
    const data = tempFolder();
    await used(data);
    for (const path of [data, ...within(data)]) chmodSync(path, statSync(path).isFile() ? 0o644 : 0o755);
    await openApp({ data });
    expect([openToOthers(data), modeOf(data)]).to.deep.equal([[], '755']);
  });

  it('stay with a group that they were shared with', async () => {
    const { data } = await openApp();
    for (const [given, kept] of [
      ['640', '640'],
      ['664', '660'],
    ]) {
      chmodSync(join(data, 'events.db'), given);
      await openApp({ data });
      expect(modeOf(join(data, 'events.db'))).to.equal(kept);
    }
  });
});
