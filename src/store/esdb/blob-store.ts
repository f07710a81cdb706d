import { jsonEvent } from '@eventstore/db-client';
import type { BlobRecord, BlobStore } from '../ports.js';
import { Chunks } from './chunks.js';
import type { Connection } from './connection.js';

/** The last record of a blob's stream says what holds. */
interface Publication {
  blob?: BlobRecord;
  touchedAt?: number;
}

type IndexEntry = 'UploadBegun' | 'UploadDiscarded' | 'BlobSeen';

/** The server cannot list streams, so one stream of ours notes each upload and hash before it is used. */
export class EsdbBlobStore implements BlobStore {
  constructor(private readonly connection: Connection) {}

  async writeChunk(upload: string, index: number, bytes: Uint8Array): Promise<void> {
    if (index === 0) await this.note('UploadBegun', upload);
    await this.chunksOf(upload).write(index, bytes);
  }

  readChunk(upload: string, index: number): Promise<Uint8Array | undefined> {
    return this.chunksOf(upload).read(index);
  }

  async publish(blob: BlobRecord, now: number, damaged?: string): Promise<string> {
    let { upload } = blob;
    await this.note('BlobSeen', blob.sha256);
    await this.update(blob.sha256, (known) => {
      upload = known.blob && known.blob.upload !== damaged ? known.blob.upload : blob.upload;
      return { blob: { ...blob, upload }, touchedAt: now };
    });
    return upload;
  }

  async find(sha256: string): Promise<BlobRecord | undefined> {
    return (await this.publicationOf(sha256)).blob;
  }

  async discard(upload: string): Promise<void> {
    await this.chunksOf(upload).remove();
    await this.note('UploadDiscarded', upload);
  }

  async list(): Promise<BlobRecord[]> {
    const blobs = [];
    for (const sha256 of await this.noted('BlobSeen')) blobs.push(await this.find(sha256));
    return blobs.filter((blob) => blob !== undefined);
  }

  async uploads(): Promise<string[]> {
    return [...(await this.noted('UploadBegun', 'UploadDiscarded'))];
  }

  unpublish(sha256: string, time: number): Promise<boolean> {
    return this.update(sha256, ({ touchedAt = Infinity }) => (touchedAt < time ? {} : undefined));
  }

  /** Decides again if another node got there first, and tells whether anything was written. */
  private async update(
    sha256: string,
    decide: (known: Publication) => Publication | undefined,
  ): Promise<boolean> {
    for (;;) {
      const { count, ...known } = await this.publicationOf(sha256);
      const next = decide(known);
      if (!next) return false;
      const event = jsonEvent({ type: next.blob ? 'BlobPublished' : 'BlobUnpublished', data: { ...next } });
      if (await this.connection.append(this.streamOf(sha256), count, [event])) return true;
    }
  }

  private async publicationOf(sha256: string): Promise<Publication & { count: number }> {
    const last = await this.connection.last(this.streamOf(sha256));
    return last ? { ...(last.data as Publication), count: Number(last.revision) + 1 } : { count: 0 };
  }

  private async note(type: IndexEntry, name: string): Promise<void> {
    await this.connection.append(this.connection.own('index'), 'any', [jsonEvent({ type, data: { name } })]);
  }

  private async noted(adding: IndexEntry, removing?: IndexEntry): Promise<Set<string>> {
    const names = new Set<string>();
    for await (const { type, data } of this.connection.whole(this.connection.own('index'))) {
      const { name } = data as { name: string };
      if (type === adding) names.add(name);
      if (type === removing) names.delete(name);
    }
    return names;
  }

  private streamOf(sha256: string): string {
    return this.connection.own(`blob-${sha256}`);
  }

  private chunksOf(upload: string): Chunks {
    return new Chunks(this.connection, `upload-${upload}`);
  }
}
