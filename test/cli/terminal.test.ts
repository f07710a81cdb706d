import { PassThrough, Readable } from 'node:stream';
import { expect } from 'chai';
import { printContent } from '../../src/cli/terminal.js';
import { toCsv } from '../../src/formats/csv.js';
import { graftwork } from '../support/cli.js';

async function printed(content, isTTY) {
  const stream = Object.assign(new PassThrough(), { isTTY });
  await printContent(content, stream);
  return Buffer.concat(await stream.end().toArray());
}

describe('content that the command line prints', () => {
  const csv = Buffer.from(toCsv({ columns: ['a\u0007'], rows: [['\u001b[2J\u009bÖ\rx\ty']] }));

  it('has its control characters escaped on a terminal, however it is cut into chunks', async () => {
    for (const content of [csv, Readable.from([...csv].map((byte) => Buffer.of(byte)))])
      expect(String(await printed(content, true))).to.equal('a\\u0007\n"\\u001b[2J\\u009bÖ\\u000dx\ty"\n');
  });

  it('reaches a file or pipe byte for byte', async () => {
    const content = Buffer.concat([csv, Buffer.of(0x9b, 0xff)]);
    expect(await printed(content, false)).to.deep.equal(content);
  });
});

describe('a mistake in the arguments', () => {
  it('is echoed without its control characters', async () => {
    const { code, stderr } = await graftwork(['--\u001b[2J']);
    expect([code, stderr]).to.deep.equal([2, "error: unknown option '--\\u001b[2J'\n"]);
  });
});
