import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { openApp } from '../support/app.js';
import { failure } from '../support/failure.js';
import { branchWith, id } from '../support/repository.js';
import { corpus } from './corpus.js';

const folder = corpus('pngsuite');
const files = readdirSync(folder).filter((name) => name.endsWith('.png'));

/** PngSuite's images are 32 × 32, but for those whose names say otherwise. */
function sizeOf(name) {
  const side = Number(/^s(\d\d)/.exec(name)?.[1] ?? 32);
  const other = { cdf: [8, 32], cdh: [32, 8], cds: [8, 8], Png: [256, 256] }[name.slice(0, 3)];
  const [width, height] = other ?? [side, side];
  return { width, height };
}

const CAUSES = {
  xs: /signature/,
  xcr: /signature/,
  xlf: /signature/,
  xcs: /checksum of its IDAT/,
  xc: /no colour type/,
  xdt: /no pixel data/,
  xd: /bit depth/,
  xhd: /checksum of its IHDR/,
};

describe('PngSuite', () => {
  it('has each of its 161 valid images accepted with its size, and given back byte for byte', async () => {
    const { app, s } = await openApp();
    const valid = files.filter((name) => !name.startsWith('x'));
    const icons = valid.map((name, n) => ({ id: id(n), name, images: [readFileSync(join(folder, name))] }));
    await app.revisions.releaseBranch(s, await branchWith(app, s, ...icons));
    expect(icons).to.have.length(161);
    for (const { id: icon, name, images } of icons) {
      expect((await app.icons.getLatestIconDescriptor(s, icon)).dimensions, name).to.deep.equal([
        sizeOf(name),
      ]);
      expect(images[0].equals(await app.icons.getLatestIcon(s, icon)), name).to.equal(true);
    }
  });

  it('has each of its 14 invalid images refused with the cause', async () => {
    const { app, s } = await openApp();
    const branch = await branchWith(app, s, { id: id(1), name: 'Icon', images: [] });
    const invalid = files.filter((name) => name.startsWith('x'));
    expect(invalid).to.have.length(14);
    for (const name of invalid) {
      const [, cause] = Object.entries(CAUSES).find(([prefix]) => name.startsWith(prefix));
      await failure(
        app.icons.addDevelopmentIcon(s, id(1), readFileSync(join(folder, name)), branch),
        'INVALID_INPUT',
        cause,
      );
    }
  });
});
