import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { tempFolder } from '../support/app.js';

describe('A heap of 256 MB', () => {
  it('holds out with 40 instances of 100,000 pairs each', async function () {
    this.timeout(300_000);
    const args = ['--max-old-space-size=256', 'test/services/heavy-load.js', tempFolder(), 'pairs'];
    const { stdout } = await promisify(execFile)(process.execPath, args);
    expect(JSON.parse(stdout)).to.deep.equal({ ok: true, instances: 40, length: 100_000 });
  });
});
