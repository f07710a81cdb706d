import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { forAllAsync, tally } from '../support/dice.js';
import { everyView, randomWorkload } from '../support/workload.js';

describe('after a random series of commands', () => {
  it('the views equal those rebuilt from the log, also after deleting them and reopening', async () => {
    const met = tally();
    await forAllAsync(5, async (dice) => {
      const { app, s, data } = await openApp();
      const made = await randomWorkload(dice, app, s, 200);
      const live = await everyView(app, s, made);
      await app.projections.rebuild();
      expect(await everyView(app, s, made)).to.deep.equal(live);
      await app.close();
      rmSync(join(data, 'views'), { recursive: true });
      expect(await everyView((await openApp({ data })).app, s, made)).to.deep.equal(live);
      met.revisions += live.revisions.length - 1;
      met.instances += live.instances.length;
    });
    expect(Math.min(met.revisions, met.instances)).to.be.above(5);
  });
});
