import type { EventData } from '@eventstore/db-client';
import { DataSourceException } from '../../domain/errors.js';
import { uuidFrom } from '../ids.js';
import type { Connection } from './connection.js';

/** Bytes in numbered chunks, one to an append. A chunk's ID follows from its place, so a repeat lands once. */
export class Chunks {
  private readonly stream: string;

  constructor(
    private readonly connection: Connection,
    name: string,
  ) {
    this.stream = connection.own(name);
  }

  async write(index: number, data: Uint8Array): Promise<void> {
    const id = uuidFrom(`${this.stream}/${index}`);
    const chunk: EventData = {
      id,
      type: 'Chunk',
      contentType: 'application/octet-stream',
      data,
      metadata: undefined,
    };
    if (!(await this.connection.append(this.stream, index, [chunk])))
      throw new DataSourceException(`Chunk ${index} does not follow the last one of "${this.stream}".`);
  }

  async read(index: number): Promise<Uint8Array | undefined> {
    const [chunk] = await this.connection.read(this.stream, index, 1);
    return chunk?.data instanceof Uint8Array && Number(chunk.revision) === index ? chunk.data : undefined;
  }

  remove(): Promise<void> {
    return this.connection.remove(this.stream);
  }
}
