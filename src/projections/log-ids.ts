import type { Database } from '../store/sqlite/database.js';

const LAST_ENTRY = 'SELECT coalesce(max(id), 0) FROM _entries';
const LAST_OF_BOTH = `SELECT max(coalesce(max(id), 0), (${LAST_ENTRY})) FROM (SELECT max(id) AS id FROM execution_history)`;

/** All logs of a source draw on one sequence, so IDs order entries across logs too. */
export function nextId(db: Database, hasHistory: boolean): number {
  return db.number(hasHistory ? LAST_OF_BOTH : LAST_ENTRY) + 1;
}
