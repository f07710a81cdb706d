import type { Recorded } from '../domain/aggregate.js';
import type { RepositoryAction } from '../domain/repository/descriptors.js';
import type { Entity } from '../domain/repository/entity.js';
import type { RepositoryEvent } from '../domain/repository/repository.js';
import type { Database } from '../store/sqlite/database.js';
import type { EventHandlers } from './projection.js';

// A row about a branch as a whole has '' for its ID.
export const historySchema = `
  CREATE TABLE actions (
    position INTEGER, id TEXT, action TEXT, type TEXT, name TEXT, branch INTEGER, revision INTEGER,
    at TEXT, agent TEXT, agent_position TEXT,
    PRIMARY KEY (position, id)
  ) WITHOUT ROWID;
  CREATE INDEX actions_by_entity ON actions (id, position);
  CREATE INDEX actions_by_branch ON actions (branch, position, id);
  CREATE INDEX actions_by_agent ON actions (agent, position, id)`;

type Subject = Pick<Entity, 'id' | 'type' | 'name'>;

type Deed = [action: RepositoryAction['action'], subject?: Subject];

const UPDATES = { plain: 'updated', force: 'forced', merge: 'merged' } as const;

/** Names may differ between branches until the first release. */
function lastIn(db: Database, branch: number, id: string): Subject | undefined {
  return db.get<Subject>(
    'SELECT id, type, name FROM actions INDEXED BY actions_by_entity WHERE id = ? AND branch = ? ORDER BY position DESC LIMIT 1',
    id,
    branch,
  );
}

function deedsOf(db: Database, { type, data }: RepositoryEvent): Deed[] {
  switch (type) {
    case 'BranchCreated':
      return [['created']];
    case 'EntityStored':
      return [['stored', data.entity]];
    case 'EntityReverted':
      return [['reverted', lastIn(db, data.branch, data.id)]];
    case 'BranchUpdated': {
      const overruled = data.overruled.map(({ subjects }) => lastIn(db, data.branch, String(subjects[0])));
      const touched = new Map([undefined, ...overruled, ...data.entities].map((each) => [each?.id, each]));
      return [...touched.values()].map((subject) => [UPDATES[data.mode], subject]);
    }
    case 'BranchReleased':
      return [['released'], ...data.entities.map((id): Deed => ['released', lastIn(db, data.branch, id)])];
    case 'BranchRemoved':
      return [['removed']];
    case 'EntityOutdated':
      return [
        ['outdated', db.get<Subject>('SELECT id, type, name FROM versions WHERE id = ? LIMIT 1', data.id)],
      ];
  }
}

function record(db: Database, event: Recorded<RepositoryEvent>): void {
  const { position, metadata, data } = event;
  const branch = 'branch' in data ? data.branch : null;
  const revision = 'revision' in data ? data.revision : 'baseRevision' in data ? data.baseRevision : null;
  for (const [action, subject] of deedsOf(db, event)) {
    const what = [position, subject?.id ?? '', action, subject?.type, subject?.name, branch, revision];
    const who = [metadata.at, metadata.agent, metadata.agentPosition];
    db.run('INSERT INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)', [...what, ...who]);
  }
}

/** Adds to the repository's handlers the record of who did what, and when. */
export function withHistory(handlers: Required<Pick<EventHandlers, RepositoryEvent['type']>>): EventHandlers {
  const handle = (db: Database, event: Recorded<RepositoryEvent>) => {
    (handlers[event.type] as typeof record)(db, event);
    record(db, event);
  };
  return Object.fromEntries(Object.keys(handlers).map((type) => [type, handle]));
}
