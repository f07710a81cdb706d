import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { tempFolder } from '../support/app.js';
import { PAGES, samples } from '../support/manual.js';

describe('the manual', () => {
  for (const { name, code } of samples()) {
    it(`has a sample that runs, and prints what its comments say: ${name}`, async () => {
      const cwd = tempFolder();
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(resolve('.'), join(cwd, 'node_modules/graftwork'), 'junction');
      writeFileSync(join(cwd, 'sample.mts'), code);
      const args = ['--import', import.meta.resolve('tsx'), 'sample.mts'];
      const { stdout } = await promisify(execFile)(process.execPath, args, {
        cwd,
        env: { ...process.env, FORCE_COLOR: '0' },
      });
      expect(stdout).to.equal(
        [...code.matchAll(/console\.log.* \/\/ (.*\n)/g)].map(([, line]) => line).join(''),
      );
    });
  }

  it('links only to files that exist, and lists every page in the README', () => {
    const linksOf = (page) =>
      [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, path]) =>
        join(dirname(page), path),
      );
    expect(PAGES.flatMap(linksOf).filter((path) => !existsSync(path))).to.deep.equal([]);
    expect(linksOf('README.md')).to.include.members(readdirSync('docs').map((file) => join('docs', file)));
  });
});
