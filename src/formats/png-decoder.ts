import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Dimension } from '../domain/repository/entity.js';

const MOST_PIXELS_IN_THREAD = 512 * 512;

const DECODE = `const { workerData: { library, bytes } } = require('node:worker_threads');
  require(library).PNG.sync.read(Buffer.from(bytes), { skipRescale: true });`;

let queue: Promise<unknown> = Promise.resolve();

/** Throws if the image does not decode. A large one takes seconds and much memory, so those go to a thread, in turn. */
export async function decodePng(bytes: Buffer, { width, height }: Dimension): Promise<void> {
  if (width * height <= MOST_PIXELS_IN_THREAD) {
    (await import('pngjs')).PNG.sync.read(bytes, { skipRescale: true });
    return;
  }
  const workerData = { library: createRequire(import.meta.url).resolve('pngjs'), bytes };
  const decoded = queue.then(() =>
    once(new Worker(DECODE, { eval: true, workerData, execArgv: [] }), 'exit'),
  );
  queue = decoded.catch(() => undefined);
  await decoded;
}
