import type { Entity } from '../domain/repository/entity.js';
import type { Database } from '../store/sqlite/database.js';
import type { Projection } from './projection.js';
import { historySchema, withHistory } from './repository-history.js';

/** The end of a range that has not ended. */
export const OPEN = Number.MAX_SAFE_INTEGER;

// Rows are never overwritten but ended, by revision and by log position, so that an iterator can go on
// reading the repository as it was.
const schema = `
  CREATE TABLE revisions (
    revision INTEGER PRIMARY KEY, created_at TEXT, creator TEXT, creator_position TEXT, comment TEXT
  );
  INSERT INTO revisions VALUES (0, '1970-01-01T00:00:00.000Z', '', NULL, 'The empty repository');

  CREATE TABLE versions (
    id TEXT, revision INTEGER, type TEXT, name TEXT, entity TEXT,
    until_revision INTEGER DEFAULT ${OPEN}, until_position INTEGER DEFAULT ${OPEN},
    outdated_position INTEGER DEFAULT ${OPEN},
    PRIMARY KEY (id, revision)
  );
  CREATE INDEX versions_by_name ON versions (type, name, id, revision, until_revision);

  CREATE TABLE branches (
    branch INTEGER, base_revision INTEGER, created_at TEXT, modified_at TEXT, creator TEXT,
    creator_position TEXT, comment TEXT, position INTEGER, until_position INTEGER DEFAULT ${OPEN}
  );
  CREATE INDEX branches_by_end ON branches (until_position, branch);

  CREATE TABLE branch_entities (
    branch INTEGER, id TEXT, type TEXT, name TEXT, entity TEXT,
    position INTEGER, until_position INTEGER DEFAULT ${OPEN},
    PRIMARY KEY (branch, id, until_position)
  );
  CREATE INDEX branch_entities_by_name ON branch_entities (branch, type, name, id);

  -- Whatever a definition has ever named as parent, icon or resource. Readers narrow it to their view.
  CREATE TABLE mentions (mentioned TEXT, definition TEXT, PRIMARY KEY (mentioned, definition)) WITHOUT ROWID`;

interface BranchEvent {
  position: number;
  metadata: { at: string };
  data: { branch: number; baseRevision?: number };
}

function touchBranch(db: Database, { position, metadata, data }: BranchEvent): void {
  const values = { branch: data.branch, base: data.baseRevision ?? null, at: metadata.at, position };
  db.run(
    `UPDATE branches SET until_position = @position WHERE branch = @branch AND until_position = ${OPEN}`,
    values,
  );
  db.run(
    `INSERT INTO branches SELECT branch, coalesce(@base, base_revision), created_at, @at, creator, creator_position,
       comment, @position, ${OPEN} FROM branches WHERE branch = @branch AND until_position = @position`,
    values,
  );
}

function endBranch(db: Database, { position, data }: BranchEvent): void {
  for (const table of ['branches', 'branch_entities']) {
    db.run(
      `UPDATE ${table} SET until_position = ? WHERE branch = ? AND until_position = ${OPEN}`,
      position,
      data.branch,
    );
  }
}

function endEntity(db: Database, { position, data }: BranchEvent, id: string): void {
  const sql = `UPDATE branch_entities SET until_position = ? WHERE branch = ? AND id = ? AND until_position = ${OPEN}`;
  db.run(sql, position, data.branch, id);
}

function putEntity(db: Database, event: BranchEvent, entity: Entity): void {
  endEntity(db, event, entity.id);
  const row = [
    event.data.branch,
    entity.id,
    entity.type,
    entity.name,
    JSON.stringify(entity),
    event.position,
  ];
  db.run(`INSERT INTO branch_entities VALUES (?, ?, ?, ?, ?, ?, ${OPEN})`, row);
  if (entity.type !== 'definition') return;
  for (const mentioned of [entity.parent, entity.icon, ...(entity.resources ?? [])]) {
    if (mentioned) db.run('INSERT OR IGNORE INTO mentions VALUES (?, ?)', mentioned, entity.id);
  }
}

/** The latest, revision and branch views. A branch holds only what it changed. */
export const repositoryProjection: Projection = {
  name: 'repository',
  version: 1,
  schema: `${schema};${historySchema}`,
  handlers: withHistory({
    BranchCreated(db, { data, position, metadata: { at, agent, agentPosition } }) {
      const row = [data.branch, data.baseRevision, at, at, agent, agentPosition, data.comment, position];
      db.run(`INSERT INTO branches VALUES (?, ?, ?, ?, ?, ?, ?, ?, ${OPEN})`, row);
    },
    EntityStored(db, event) {
      putEntity(db, event, event.data.entity);
      touchBranch(db, event);
    },
    EntityReverted(db, event) {
      endEntity(db, event, event.data.id);
      touchBranch(db, event);
    },
    BranchUpdated(db, event) {
      for (const entity of event.data.entities) putEntity(db, event, entity);
      touchBranch(db, event);
    },
    BranchReleased(db, event) {
      const { branch, revision, comment, entities } = event.data;
      const { at, agent, agentPosition } = event.metadata;
      db.run('INSERT INTO revisions VALUES (?, ?, ?, ?, ?)', revision, at, agent, agentPosition, comment);
      for (const id of entities) {
        const values = { id, branch, revision, position: event.position };
        db.run(
          `UPDATE versions SET until_revision = @revision, until_position = @position
           WHERE id = @id AND revision = (SELECT max(revision) FROM versions WHERE id = @id)`,
          values,
        );
        db.run(
          `INSERT INTO versions (id, revision, type, name, entity) SELECT id, @revision, type, name, entity
           FROM branch_entities WHERE branch = @branch AND id = @id AND until_position = ${OPEN}`,
          values,
        );
      }
      endBranch(db, event);
    },
    BranchRemoved: endBranch,
    EntityOutdated(db, { data, position }) {
      db.run(
        'UPDATE versions SET outdated_position = ? WHERE id = ? AND revision = ?',
        position,
        data.id,
        data.revision,
      );
    },
  }),
};
