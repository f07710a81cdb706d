import { randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { StreamResource } from '../../src/index.js';
import { STORE } from '../../src/store/tokens.js';
import { failure } from '../support/failure.js';
import { openServer } from '../support/http.js';
import { id, png, release } from '../support/repository.js';

describe('a range of a download', () => {
  it('is cut to the content', async () => {
    const { app, s, client } = await openServer();
    await release(app, s, { id: id(5), name: 'Digits', content: Buffer.from('0123456789') });
    await release(app, s, { id: id(6), name: 'Empty', content: Buffer.alloc(0) });
    const get = async (Range, resource = id(5)) => {
      const response = await client.call(`api/resources/${resource}`, { headers: { Range } });
      return [response.status, response.headers.get('content-range'), await response.text()];
    };
    const whole = [206, 'bytes 0-9/10', '0123456789'];
    for (const range of ['-10', '-11', `-${'9'.repeat(30)}`, '0-99', '2-3, -50'])
      expect(await get(`bytes=${range}`), range).to.deep.equal(whole);
    expect(await get('bytes=-3')).to.deep.equal([206, 'bytes 7-9/10', '789']);
    expect(await get('bytes=0-0')).to.deep.equal([206, 'bytes 0-0/10', '0']);
    expect(await get('bytes=0-0,5-5')).to.deep.equal([200, null, '0123456789']);
    expect(await get('bytes=-0')).to.deep.equal([416, 'bytes */10', '']);
    expect(await get('bytes=-5', id(6))).to.deep.equal([200, null, '']);
    await failure(app.queries.ask(s, new StreamResource({ id: id(5), start: 10 })), 'INVALID_INPUT');
  });

  it('works on an icon', async () => {
    const { client } = await openServer();
    const { branch } = await client.dispatch('CreateBranch');
    await client.dispatch('StoreIcon', { descriptor: { id: id(6), name: 'Flask' }, branch });
    await client.dispatch('AddIconImage', { id: id(6), image: png(4).toString('base64'), branch });
    const part = await client.call(`api/icons/${id(6)}?branch=${branch}`, {
      headers: { Range: 'bytes=1-3' },
    });
    expect(await part.text()).to.equal('PNG');
  });

  it('reads none of the other chunks', async () => {
    const { app, s, client } = await openServer();
    const content = randomBytes(2_000_000);
    await release(app, s, { id: id(5), name: 'Scan', content });
    const [{ blobs }, read] = [app.container.get(STORE), []];
    const readChunk = blobs.readChunk.bind(blobs);
    blobs.readChunk = (upload, index) => (read.push(index), readChunk(upload, index));
    const part = await client.call(`api/resources/${id(5)}`, { headers: { Range: 'bytes=1100000-1100009' } });
    expect(Buffer.from(await part.arrayBuffer())).to.deep.equal(content.subarray(1_100_000, 1_100_010));
    // After the four chunks of content lie their checksums.
    expect(read.filter((index) => index < 4)).to.deep.equal([2]);
  });
});
