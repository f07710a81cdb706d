import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { expect } from 'chai';
import { Blobs } from '../../src/store/blobs.js';
import { FakeClock } from '../../src/testing/index.js';
import { tempFolder, withStore } from '../support/app.js';
import { failure } from '../support/failure.js';

const CHUNK = 512 * 1024;
const SEALS = 3;
const bytes = randomBytes(2 * CHUNK + 10);

/** `read` checks a range, and gives the numbers of the chunks that it took. */
const withContent = (work) =>
  withStore(tempFolder(), async (store) => {
    const blobs = new Blobs(store, new FakeClock());
    const content = await blobs.put(bytes);
    const [taken, readChunk] = [[], store.blobs.readChunk.bind(store.blobs)];
    store.blobs.readChunk = (upload, index) => (taken.push(index), readChunk(upload, index));
    const read = async (start, end) => {
      const parts = await Readable.from(blobs.readRange(content, start, end)).toArray();
      expect(Buffer.concat(parts).equals(bytes.subarray(start, end + 1))).to.equal(true);
      return taken.splice(0).filter((index) => index !== SEALS);
    };
    await work(read, store.events.db);
  });

describe('a range of content', () => {
  it('takes only its chunks', () =>
    withContent(async (read) => {
      expect(await read(0, 0)).to.deep.equal([0]);
      expect(await read(CHUNK, 2 * CHUNK - 1)).to.deep.equal([1]);
      expect(await read(2 * CHUNK - 1, Infinity)).to.deep.equal([1, 2]);
      await failure(read(bytes.length, Infinity), 'INVALID_INPUT', /no range/);
    }));

  it('is refused if one of them is damaged', () =>
    withContent(async (read, db) => {
      db.run('UPDATE blob_chunks SET bytes = zeroblob(?) WHERE number = 1', BigInt(CHUNK));
      await read(5, 10);
      await failure(read(CHUNK + 5, CHUNK + 10), 'DATA_SOURCE', /does not match its hash/);
    }));

  it('is checked by one reading of the whole if the content has no seals', () =>
    withContent(async (read, db) => {
      db.run('DELETE FROM blob_chunks WHERE number = ?', SEALS);
      expect(await read(5, 10)).to.include.members([0, 1, 2]);
      expect(await read(CHUNK, CHUNK)).to.deep.equal([1]);
    }));
});
