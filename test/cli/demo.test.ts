import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { tempFolder } from '../support/app.js';
import { failure } from '../support/failure.js';
import { outline, steps } from '../support/outlines.js';

const demo = (...args) =>
  promisify(execFile)(process.execPath, ['--import=tsx', 'src/cli/main.ts', 'demo', ...args]);

function fileWith(content) {
  const file = join(tempFolder(), 'outline.json');
  writeFileSync(file, JSON.stringify(content));
  return file;
}

describe('graftwork demo', () => {
  it('runs the main job on the example', async () => {
    const { stdout } = await demo();
    expect(stdout).to.match(
      /Accepted: insert "ECG" after X-ray and before Surgery[^]*Refused[^]*already completed/,
    );
    expect(stdout).to.match(/ECG, Surgery.*The instance is finished[^]*Rebuilt every read model/);
  });

  it("takes a user's outline, whose text stays text", async () => {
    const { stdout } = await demo(fileWith(outline(steps('Order', '\u001b[2JShip'))));
    expect(stdout).to.contain('after Order and before \\u001b[2JShip').and.to.contain('is finished');
  });

  it('names the place of a fault', async () => {
    const { stderr } = await failure(demo(fileWith(outline([{ step: 7 }]))), 1);
    expect(stderr).to.match(/^INVALID_INPUT: .*outline.flow\[0\].step must be a string/);
  });
});
