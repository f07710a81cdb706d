import { createHash, randomUUID } from 'node:crypto';
import { inject, injectable } from 'inversify';
import type { Clock } from '../domain/clock.js';
import {
  DataSourceException,
  GraftworkError,
  InvalidInputException,
  LimitExceededException,
  messageOf,
} from '../domain/errors.js';
import type { Content } from '../domain/repository/entity.js';
import type { Store } from './ports.js';
import { CLOCK, STORE } from './tokens.js';

/** Part of the stored format. It leaves room within EventStoreDB's 1 MiB per append. */
const CHUNK_BYTES = 512 * 1024;

export type ByteSource = Uint8Array | AsyncIterable<Uint8Array>;

/** Cuts a source into chunks, reusing one buffer: each chunk must be used up before the next is asked for. */
async function* chunksOf(source: ByteSource, maxBytes: number): AsyncGenerator<Uint8Array> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let filled = 0;
  let total = 0;
  for await (const part of source instanceof Uint8Array ? [source] : source) {
    if (!(part instanceof Uint8Array)) {
      throw new InvalidInputException('The content stream must give bytes. Open it without an encoding.');
    }
    total += part.length;
    if (total > maxBytes)
      throw new LimitExceededException(`The content is over the limit of ${maxBytes} bytes.`);
    for (let taken = 0; taken < part.length;) {
      const piece = part.subarray(taken, taken + CHUNK_BYTES - filled);
      chunk.set(piece, filled);
      taken += piece.length;
      filled = (filled + piece.length) % CHUNK_BYTES;
      if (filled === 0) yield chunk;
    }
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}

/** Content addressed by its SHA-256, on any store's chunks. */
@injectable()
export class Blobs {
  constructor(
    @inject(STORE) private readonly store: Store,
    @inject(CLOCK) private readonly clock: Clock,
  ) {}

  async put(source: ByteSource, maxBytes = Infinity): Promise<Content> {
    const { blobs } = this.store;
    const upload = randomUUID();
    const hash = createHash('sha256');
    let size = 0;
    try {
      for await (const chunk of chunksOf(source, maxBytes)) {
        hash.update(chunk);
        await blobs.writeChunk(upload, size / CHUNK_BYTES, chunk);
        size += chunk.length;
      }
    } catch (error) {
      // Chunks that cannot be removed stay invisible; the caller needs the first error.
      await blobs.discard(upload).catch(() => undefined);
      if (error instanceof GraftworkError) throw error;
      throw new InvalidInputException(`The content broke off, and nothing was stored: ${messageOf(error)}`, {
        cause: error,
      });
    }
    const sha256 = hash.digest('hex');
    if ((await blobs.publish({ sha256, size, upload }, this.clock.now())) !== upload)
      await blobs.discard(upload);
    return { sha256, size };
  }

  /** The last chunk is held back until the hash is checked, so no reader gets damaged content whole. */
  async *read(sha256: string): AsyncGenerator<Uint8Array> {
    const blob = await this.store.blobs.find(sha256);
    if (!blob) throw new DataSourceException(`The content ${sha256} is missing from the store.`);
    const hash = createHash('sha256');
    const chunks = Math.ceil(blob.size / CHUNK_BYTES);
    for (let index = 0; index < chunks; index++) {
      const chunk = await this.store.blobs.readChunk(blob.upload, index);
      if (chunk) hash.update(chunk);
      if (!chunk || (index === chunks - 1 && hash.digest('hex') !== sha256)) {
        throw new DataSourceException(
          `The stored content ${sha256} does not match its hash. Restore a backup.`,
        );
      }
      yield chunk;
    }
  }

  async readWhole({ sha256, size }: Content): Promise<Uint8Array> {
    const bytes = Buffer.alloc(size);
    let offset = 0;
    for await (const chunk of this.read(sha256)) {
      bytes.set(chunk.subarray(0, size - offset), offset);
      offset += chunk.length;
    }
    return bytes;
  }
}
