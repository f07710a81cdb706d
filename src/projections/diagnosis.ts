import { GraftworkError, messageOf } from '../domain/errors.js';
import { isDamage, sqliteCode } from '../store/sqlite/database.js';

/** Thrown by someone who read a view's file on a connection of their own, and could not use it. */
export class UnusableFile extends Error {
  constructor(
    message: string,
    /** Otherwise it is missing or behind, since someone has begun it anew. */
    readonly isDamaged: boolean,
  ) {
    super(message);
  }
}

/** Faults of the machine, which a new file would meet as well. */
const OUTER_FAULT = /^SQLITE_(BUSY|LOCKED|FULL|IOERR|NOMEM|CANTOPEN|READONLY|PERM|PROTOCOL)/;

/**
 * Tells which failures a new file may cure. SQLite notices only some damage: the rest shows as a missing table or
 * row, a broken constraint, or text that is no JSON.
 */
export class Diagnosis {
  private readonly incurable = new Set<string>();

  blamesFile(error: unknown): boolean {
    if (isDamage(error)) return true;
    const isSystemError = error instanceof Error && 'syscall' in error;
    if (error instanceof GraftworkError || isSystemError || OUTER_FAULT.test(sqliteCode(error))) return false;
    return !this.incurable.has(messageOf(error));
  }

  /** A failure that a new file had too must not cost a replay of the log each time it comes. */
  noteIncurable(error: unknown): void {
    if (this.blamesFile(error)) this.incurable.add(messageOf(error));
  }
}
