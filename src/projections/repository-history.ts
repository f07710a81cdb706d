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

function record(
  db: Database,
  { position, metadata: { at, agent, agentPosition }, data }: Recorded<RepositoryEvent>,
  action: RepositoryAction['action'],
  subject?: Subject,
): void {
  const branch = 'branch' in data ? data.branch : null;
  const revision = 'revision' in data ? data.revision : 'baseRevision' in data ? data.baseRevision : null;
  const what = [subject?.id ?? '', action, subject?.type, subject?.name, branch, revision];
  db.run('INSERT INTO actions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)', [
    position,
    ...what,
    at,
    agent,
    agentPosition,
  ]);
}

/** Names may differ between branches until the first release. */
function lastIn(db: Database, branch: number, id: string): Subject | undefined {
  return db.get<Subject>(
    'SELECT id, type, name FROM actions INDEXED BY actions_by_entity WHERE id = ? AND branch = ? ORDER BY position DESC LIMIT 1',
    id,
    branch,
  );
}

/** Adds to the repository's handlers the record of who did what, and when. */
export function withHistory(handlers: Required<Pick<EventHandlers, RepositoryEvent['type']>>): EventHandlers {
  const handle = (db: Database, event: Recorded<RepositoryEvent>) => {
    (handlers[event.type] as (db: Database, event: Recorded<RepositoryEvent>) => void)(db, event);
    const note = (action: RepositoryAction['action'], subject?: Subject) =>
      record(db, event, action, subject);
    const { type, data } = event;
    switch (type) {
      case 'BranchCreated':
        return note('created');
      case 'EntityStored':
        return note('stored', data.entity);
      case 'EntityReverted':
        return note('reverted', lastIn(db, data.branch, data.id));
      case 'BranchUpdated': {
        const action = ({ plain: 'updated', force: 'forced', merge: 'merged' } as const)[data.mode];
        const overruled = data.overruled.map(({ subjects }) => lastIn(db, data.branch, String(subjects[0])));
        const touched = new Map([...overruled, ...data.entities].map((each) => [each?.id, each]));
        for (const subject of [undefined, ...touched.values()]) note(action, subject);
        return;
      }
      case 'BranchReleased':
        note('released');
        for (const id of data.entities) note('released', lastIn(db, data.branch, id));
        return;
      case 'BranchRemoved':
        return note('removed');
      case 'EntityOutdated':
        return note(
          'outdated',
          db.get<Subject>('SELECT id, type, name FROM versions WHERE id = ? LIMIT 1', data.id),
        );
    }
  };
  return Object.fromEntries(Object.keys(handlers).map((type) => [type, handle]));
}
