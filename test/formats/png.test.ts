import { crc32, deflateSync } from 'node:zlib';
import { expect } from 'chai';
import { DEFAULT_LIMITS } from '../../src/domain/limits.js';
import { inspectPng } from '../../src/formats/png.js';
import { failure } from '../support/failure.js';
import { png } from '../support/repository.js';

const inspect = (bytes, limits) => inspectPng(bytes, { ...DEFAULT_LIMITS, ...limits });

function chunk(type, data = Buffer.alloc(0)) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

function header(side, interlace = 0) {
  const data = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 0, 0, 0, interlace]);
  for (const offset of [0, 4]) data.writeUInt32BE(side, offset);
  return chunk('IHDR', data);
}

const pixels = (count) => chunk('IDAT', deflateSync(Buffer.alloc(count)));
const file = (...chunks) => Buffer.concat([png(1).subarray(0, 8), ...chunks, chunk('IEND')]);

describe('an icon', () => {
  it('has the size of its PNG, whatever follows the end', async () => {
    expect(await inspect(Buffer.concat([png(3, 5), Buffer.from('trailing')]))).to.deep.equal({
      width: 3,
      height: 5,
    });
    expect(await inspect(file(header(2), pixels(6)))).to.deep.equal({ width: 2, height: 2 });
  });

  it('is decoded in full also when it is large', async () => {
    expect(await inspect(file(header(600), pixels(601 * 600)))).to.deep.equal({ width: 600, height: 600 });
    const badFilter = chunk('IDAT', deflateSync(Buffer.alloc(601 * 600, 9)));
    await failure(inspect(file(header(600), badFilter)), 'INVALID_INPUT', /filter/i);
  });

  const others = {
    JPEG: Buffer.from('ffd8ffe000104a464946', 'hex'),
    SVG: Buffer.from(
      '\uFEFF<?xml version="1.0"?>\n<!-- drawn -->\n<svg xmlns="http://www.w3.org/2000/svg"/>',
    ),
    GIF: Buffer.from('GIF89a'),
  };
  for (const [format, bytes] of Object.entries(others)) {
    it(`is named as ${format} if it is one`, () =>
      failure(inspect(bytes), 'INVALID_INPUT', new RegExp(format)));
  }

  it('is refused when empty, cut short or short of pixels', async () => {
    await failure(inspect(Buffer.alloc(0)), 'INVALID_INPUT', /empty/);
    await failure(inspect(png(8).subarray(0, 50)), 'INVALID_INPUT', /cut short/);
    await failure(inspect(file(header(2), pixels(3))), 'INVALID_INPUT', /less pixel data/);
    await failure(inspect(file(header(2), header(60_000), pixels(6))), 'INVALID_INPUT', /two headers/);
  });

  it('is refused past a limit before it is decoded', async () => {
    await failure(inspect(file(header(4097), pixels(1))), 'LIMIT_EXCEEDED', /4097 × 4097/);
    await failure(inspect(png(8), { iconSide: 7 }), 'LIMIT_EXCEEDED', /limit is 7 × 7/);
    await failure(inspect(png(8), { iconBytes: 10 }), 'LIMIT_EXCEEDED', /limit is 10/);
    await failure(inspect(file(header(1, 1), pixels(20_000_000))), 'LIMIT_EXCEEDED', /inflates/);
  });
});
