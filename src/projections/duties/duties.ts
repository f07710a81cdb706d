import type { Duty } from '../../domain/messaging/duty.js';
import type { Database } from '../../store/sqlite/database.js';

/**
 * The duties of one `lane` are carried out one after the other, and `slot` tells them apart. An instance's ID is the
 * lane of what happens to it, and `live` is false there while it is suspended. `position` is that of the cause.
 */
export const DUTY_SCHEMA = `
  CREATE TABLE duties (
    lane TEXT, slot TEXT, due INTEGER, position INTEGER, live INTEGER, duty TEXT, PRIMARY KEY (lane, slot)
  ) WITHOUT ROWID`;

export const DUTY_INDEXES = ['duties_by_due ON duties (due, position) WHERE live'];

/** A place in the log, with its time in milliseconds. */
export interface Moment {
  position: number;
  at: number;
}

export function momentOf({ position, metadata }: { position: number; metadata: { at: string } }): Moment {
  return { position, at: Date.parse(metadata.at) };
}

export function addDuty(db: Database, lane: string, slot: string, due: Moment, duty: Duty): void {
  const sql = 'INSERT OR REPLACE INTO duties VALUES (?, ?, ?, ?, TRUE, ?)';
  db.run(sql, lane, slot, due.at, due.position, JSON.stringify(duty));
}

export function clearDuty(db: Database, lane: string, slot: string): void {
  db.run('DELETE FROM duties WHERE lane = ? AND slot = ?', lane, slot);
}

export function holdLane(db: Database, lane: string, isHeld: boolean): void {
  db.run('UPDATE duties SET live = ? WHERE lane = ?', Number(!isHeld), lane);
}
