import { present } from '../../domain/errors.js';
import type { BlobRecord, BlobStore } from '../ports.js';
import type { Connection } from './connection.js';

export const BLOB_TABLES = `
  CREATE TABLE graftwork_blobs (
    sha256 text PRIMARY KEY,
    size bigint NOT NULL,
    upload text NOT NULL,
    touched_at bigint NOT NULL
  );
  CREATE TABLE graftwork_blob_chunks (
    upload text NOT NULL,
    number integer NOT NULL,
    bytes bytea NOT NULL,
    PRIMARY KEY (upload, number)
  );`;

const RECORDS = 'SELECT sha256, size, upload FROM graftwork_blobs';

/** Each write is flushed by itself: a crash between two of them would go unnoticed, since calls are repeated. */
export class PostgresBlobStore implements BlobStore {
  constructor(private readonly connection: Connection) {}

  async writeChunk(upload: string, index: number, bytes: Uint8Array): Promise<void> {
    await this.connection.write(
      'INSERT INTO graftwork_blob_chunks VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
      upload,
      index,
      bytes,
    );
  }

  async readChunk(upload: string, index: number): Promise<Uint8Array | undefined> {
    const sql = 'SELECT bytes FROM graftwork_blob_chunks WHERE upload = $1 AND number = $2';
    return (await this.connection.query<{ bytes: Uint8Array }>(sql, upload, index))[0]?.bytes;
  }

  async publish({ sha256, size, upload }: BlobRecord, now: number, damaged = ''): Promise<string> {
    const sql = `INSERT INTO graftwork_blobs AS known VALUES ($1, $2, $3, $4) ON CONFLICT (sha256) DO UPDATE
      SET touched_at = $4, size = $2, upload = CASE WHEN known.upload = $5 THEN $3 ELSE known.upload END RETURNING upload`;
    return present(
      (await this.connection.write<BlobRecord>(sql, sha256, size, upload, now, damaged))[0],
      'the blob',
    ).upload;
  }

  async find(sha256: string): Promise<BlobRecord | undefined> {
    return (await this.connection.query<BlobRecord>(`${RECORDS} WHERE sha256 = $1`, sha256))[0];
  }

  async discard(upload: string): Promise<void> {
    await this.connection.write('DELETE FROM graftwork_blob_chunks WHERE upload = $1', upload);
  }

  list(): Promise<BlobRecord[]> {
    return this.connection.query(RECORDS);
  }

  async uploads(): Promise<string[]> {
    return (await this.connection.query<BlobRecord>('SELECT DISTINCT upload FROM graftwork_blob_chunks')).map(
      ({ upload }) => upload,
    );
  }

  async unpublish(sha256: string, time: number): Promise<boolean> {
    const sql = 'DELETE FROM graftwork_blobs WHERE sha256 = $1 AND touched_at < $2 RETURNING 1';
    return (await this.connection.write(sql, sha256, time)).length > 0;
  }
}
