import { createHash, randomUUID } from 'node:crypto';
import { PassThrough, pipeline, Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { inject, injectable } from 'inversify';
import { LRUCache } from 'lru-cache';
import type { Clock } from '../domain/clock.js';
import {
  DataSourceException,
  GraftworkError,
  InvalidInputException,
  InvalidStateException,
  LimitExceededException,
  messageOf,
} from '../domain/errors.js';
import type { Content } from '../domain/repository/entity.js';
import { ChunkSeals, matchesSeal } from './chunk-seals.js';
import type { BlobRecord, Store } from './ports.js';
import { StoreUnavailable } from './remote.js';
import { CLOCK, STORE } from './tokens.js';

/** Part of the stored format. It leaves room within EventStoreDB's 1 MiB per append. */
const CHUNK_BYTES = 512 * 1024;

/** Collection takes an older upload for one that crashed. */
export const LONGEST_UPLOAD_MS = 12 * 60 * 60 * 1000;

/** An upload's ID begins with the time of its start. */
export function startOf(upload: string): number {
  return parseInt(upload, 10);
}

export type ByteSource = Uint8Array | AsyncIterable<Uint8Array>;

export class DamagedContent extends DataSourceException {}

function damage(sha256: string): DamagedContent {
  return new DamagedContent(`The stored content ${sha256} does not match its hash. Restore a backup.`);
}

function chunkCount(size: number): number {
  return Math.ceil(size / CHUNK_BYTES);
}

/** A stream that can be ended at once, even while its source is silent. */
function detached(source: AsyncIterable<Uint8Array>): Readable {
  const stream = new PassThrough({ objectMode: true, highWaterMark: 1 });
  return pipeline(
    source instanceof Readable ? source : Readable.from(source, { highWaterMark: 1 }),
    stream,
    () => undefined,
  );
}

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

/** Content addressed by its SHA-256, on any store's chunks. If it has several, their seals follow as one more. */
@injectable()
export class Blobs {
  private readonly uploading = new Set<Readable>();
  private readonly surveys = new LRUCache<string, Uint8Array>({ max: 100 });

  constructor(
    @inject(STORE) private readonly store: Store,
    @inject(CLOCK) private readonly clock: Clock,
  ) {}

  async put(source: ByteSource, maxBytes = Infinity): Promise<Content> {
    const { blobs } = this.store;
    const upload = `${this.clock.now()}-${randomUUID()}`;
    const hash = createHash('sha256');
    const seals = new ChunkSeals();
    let size = 0;
    const stream = source instanceof Uint8Array ? undefined : detached(source);
    if (stream) this.uploading.add(stream);
    try {
      for await (const chunk of chunksOf(stream ?? source, maxBytes)) {
        hash.update(chunk);
        seals.add(chunk);
        await blobs.writeChunk(upload, size / CHUNK_BYTES, chunk);
        size += chunk.length;
      }
      if (size > CHUNK_BYTES) await blobs.writeChunk(upload, chunkCount(size), seals.bytes());
      if (this.clock.now() - startOf(upload) > LONGEST_UPLOAD_MS)
        throw new LimitExceededException('An upload may take 12 hours.');
    } catch (error) {
      // Chunks that cannot be removed stay invisible; the caller needs the first error.
      if (!(error instanceof StoreUnavailable)) await blobs.discard(upload).catch(() => undefined);
      if (error instanceof GraftworkError) throw error;
      throw new InvalidInputException(`The content broke off, and nothing was stored: ${messageOf(error)}`, {
        cause: error,
      });
    } finally {
      if (stream) this.uploading.delete(stream);
    }
    const sha256 = hash.digest('hex');
    const publish = (damaged?: string) => blobs.publish({ sha256, size, upload }, this.clock.now(), damaged);
    const earlier = await publish();
    if (earlier === upload) return { sha256, size };
    // Good bytes must not be thrown away in favour of a copy that has rotted.
    const isMended = !(await this.isIntact(sha256)) && (await publish(earlier)) === upload;
    await blobs.discard(isMended ? earlier : upload);
    return { sha256, size };
  }

  async isIntact(sha256: string): Promise<boolean> {
    try {
      await finished(Readable.from(this.read(sha256)).resume());
      return true;
    } catch (error) {
      if (error instanceof DamagedContent) return false;
      throw error;
    }
  }

  /** Ends the uploads that still wait for their senders. */
  abortUploads(): void {
    for (const stream of this.uploading)
      stream.destroy(new InvalidStateException('Graftwork closed during the upload.'));
  }

  /** The last chunk is held back until the hash is checked, so no reader gets damaged content whole. */
  async *read(sha256: string): AsyncGenerator<Uint8Array> {
    const blob = await this.recordOf(sha256);
    const hash = createHash('sha256');
    const chunks = chunkCount(blob.size);
    for (let index = 0; index < chunks; index++) {
      const chunk = await this.store.blobs.readChunk(blob.upload, index);
      if (chunk) hash.update(chunk);
      if (!chunk || (index === chunks - 1 && hash.digest('hex') !== sha256)) throw damage(sha256);
      yield chunk;
    }
  }

  /** Reads only the chunks that hold these bytes, and checks each before it gives any of it. */
  async *readRange(
    { sha256, size }: Content,
    start: number,
    endInclusive: number,
  ): AsyncGenerator<Uint8Array> {
    const end = Math.min(endInclusive + 1, size);
    if (![start, end].every(Number.isInteger) || start < 0 || start >= end)
      throw new InvalidInputException(
        `Content of ${size} bytes has no range from ${start} to ${endInclusive}.`,
      );
    const { upload } = await this.recordOf(sha256);
    let seals = this.surveys.get(sha256) ?? (await this.store.blobs.readChunk(upload, chunkCount(size)));
    for (let index = Math.floor(start / CHUNK_BYTES); index < chunkCount(end); index++) {
      const chunk = await this.store.blobs.readChunk(upload, index);
      if (!chunk) throw damage(sha256);
      if (!matchesSeal(seals, index, chunk)) {
        seals = await this.survey(sha256);
        if (!matchesSeal(seals, index, chunk)) throw damage(sha256);
      }
      const offset = index * CHUNK_BYTES;
      yield chunk.subarray(Math.max(start - offset, 0), end - offset);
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

  private async recordOf(sha256: string): Promise<BlobRecord> {
    const blob = await this.store.blobs.find(sha256);
    if (!blob) throw new DamagedContent(`The content ${sha256} is missing from the store.`);
    return blob;
  }

  /** Content of format 1 has no seals, and seals may rot too. One reading of the whole makes up for both. */
  private async survey(sha256: string): Promise<Uint8Array> {
    const seals = new ChunkSeals();
    for await (const chunk of this.read(sha256)) seals.add(chunk);
    const bytes = seals.bytes();
    this.surveys.set(sha256, bytes);
    return bytes;
  }
}
