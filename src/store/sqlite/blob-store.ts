import { present } from '../../domain/errors.js';
import type { BlobRecord, BlobStore } from '../ports.js';
import type { Database } from './database.js';
import { guarded } from './guard.js';

export const BLOB_TABLES = `
  CREATE TABLE blobs (
    sha256 TEXT PRIMARY KEY,
    size INTEGER NOT NULL,
    upload TEXT NOT NULL,
    touched_at INTEGER NOT NULL
  ) STRICT;
  CREATE TABLE blob_chunks (
    upload TEXT NOT NULL,
    number INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (upload, number)
  ) STRICT;`;

export class SqliteBlobStore implements BlobStore {
  constructor(private readonly db: Database) {}

  async writeChunk(upload: string, index: number, bytes: Uint8Array): Promise<void> {
    await this.inTurn(() => this.db.run('INSERT INTO blob_chunks VALUES (?, ?, ?)', upload, index, bytes));
  }

  readChunk(upload: string, index: number): Promise<Uint8Array | undefined> {
    const sql = 'SELECT bytes FROM blob_chunks WHERE upload = ? AND number = ?';
    return this.inTurn(() => this.db.get<{ bytes: Uint8Array }>(sql, upload, index)?.bytes);
  }

  publish({ sha256, size, upload }: BlobRecord, now: number, damaged = ''): Promise<string> {
    const sql = `INSERT INTO blobs VALUES (?, ?, ?, ?)
      ON CONFLICT DO UPDATE SET touched_at = excluded.touched_at, size = excluded.size,
      upload = iif(upload = ?, excluded.upload, upload) RETURNING upload`;
    const insert = () =>
      present(this.db.get<BlobRecord>(sql, sha256, size, upload, now, damaged), 'the blob').upload;
    // Outside a transaction, a failure to commit a RETURNING statement would go unnoticed.
    return this.inTurn(() => this.db.write(insert));
  }

  find(sha256: string): Promise<BlobRecord | undefined> {
    const sql = 'SELECT sha256, size, upload FROM blobs WHERE sha256 = ?';
    return this.inTurn(() => this.db.get<BlobRecord>(sql, sha256));
  }

  async discard(upload: string): Promise<void> {
    await this.inTurn(() => this.db.run('DELETE FROM blob_chunks WHERE upload = ?', upload));
  }

  list(): Promise<BlobRecord[]> {
    return this.inTurn(() => this.db.all('SELECT sha256, size, upload FROM blobs'));
  }

  uploads(): Promise<string[]> {
    return this.inTurn(() =>
      this.db.all<BlobRecord>('SELECT DISTINCT upload FROM blob_chunks').map(({ upload }) => upload),
    );
  }

  unpublish(sha256: string, time: number): Promise<boolean> {
    return this.inTurn(
      () => this.db.run('DELETE FROM blobs WHERE sha256 = ? AND touched_at < ?', sha256, time) > 0,
    );
  }

  /** SQLite is synchronous, so a long transfer must give other requests their turn between chunks. */
  private async inTurn<T>(work: () => T): Promise<T> {
    await new Promise(setImmediate);
    return guarded(this.db.file, work);
  }
}
