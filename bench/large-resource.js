import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { megabytes, peakMemory, seconds, withApp } from './measure.js';

const MiB = 1024 * 1024;

export default () =>
  withApp(async (app, s) => {
    const [id, block] = [randomUUID(), randomBytes(64 * 1024)];
    const [sent, received] = [createHash('sha256'), createHash('sha256')];
    function* content() {
      for (let n = 0; n < 16 * 1024; n++) {
        const part = Buffer.from(block);
        part.writeUInt32BE(n);
        sent.update(part);
        yield part;
      }
    }
    const { branch } = await app.revisions.createBranch(s);
    const before = process.memoryUsage.rss();
    const writing = await seconds(() =>
      app.resources.storeDevelopmentResourceDescriptor(
        s,
        { id, name: 'Large' },
        Readable.from(content()),
        branch,
      ),
    );
    await app.revisions.releaseBranch(s, branch);
    const reading = await seconds(async () => {
      for await (const part of await app.resources.getLatestResourceIncrementally(s, id))
        received.update(part);
    });
    const growth = peakMemory() - before;
    if (sent.digest('hex') !== received.digest('hex')) throw new Error('The content came back changed.');
    return [
      {
        work: 'a 1 GiB resource in and out',
        measured: `${megabytes(growth)} added; ${Math.round((1024 * MiB) / 1e6 / writing)} MB/s in, ${Math.round((1024 * MiB) / 1e6 / reading)} MB/s out`,
        target: 'under 150 MB added',
        met: growth < 150e6,
      },
    ];
  });
