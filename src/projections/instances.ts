import type { Recorded } from '../domain/aggregate.js';
import { finishes, instanceIdOf, type InstanceEvent, type Reshaping } from '../domain/process/instance.js';
import { isOpen, type Transition, type Work } from '../domain/process/run.js';
import type { Database } from '../store/sqlite/database.js';
import type { Projection } from './projection.js';

const schema = `
  CREATE TABLE instances (
    position INTEGER PRIMARY KEY, id TEXT UNIQUE, template TEXT, version INTEGER, name TEXT, business_key TEXT,
    state TEXT, started_at TEXT, ended_at TEXT
  );
  

  -- "group" is '' for work that anyone may take. due_at is when a worker may claim the step.
  CREATE TABLE work_items (
    position INTEGER, node INTEGER, instance TEXT, name TEXT, kind TEXT, "group" TEXT, component TEXT, labels TEXT,
    state TEXT, agent TEXT, error TEXT, since TEXT, due_at TEXT,
    PRIMARY KEY (instance, node)
  ) WITHOUT ROWID`;

const queryIndexes = [
  'instances_by_template ON instances (template)',
  'instances_by_version ON instances (template, version)',
  'instances_by_state ON instances (state)',
  'instances_by_business_key ON instances (business_key) WHERE business_key IS NOT NULL',
  'work_by_age ON work_items (position, node)',
  'work_by_group ON work_items ("group", position, node)',
  'work_by_agent ON work_items (agent, position, node) WHERE agent IS NOT NULL',
  'work_by_due ON work_items (component, due_at) WHERE component IS NOT NULL',
];

type Event = Recorded<InstanceEvent>;

const ITEM = 'WHERE instance = ? AND node = ?';

const REMOVE = `DELETE FROM work_items ${ITEM}`;

function termsOf({ group = '', component, labels }: Work) {
  return [group, component, labels && JSON.stringify(labels)];
}

function trackWork(db: Database, { stream, position, metadata }: Event, transition: Transition): void {
  const { node, name, state, work, agent, error, lease, notBefore } = transition;
  const id = instanceIdOf(stream);
  if (work) {
    const sql = 'INSERT OR REPLACE INTO work_items VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, ?, ?, ?)';
    db.run(
      sql,
      position,
      node,
      id,
      name,
      work.kind,
      ...termsOf(work),
      state,
      error,
      metadata.at,
      notBefore ?? metadata.at,
    );
  } else if (isOpen(transition)) {
    const sql = `UPDATE work_items SET state = ?, agent = iif(?, NULL, coalesce(?, agent)), error = ?, due_at = ? ${ITEM}`;
    db.run(sql, state, Number(state === 'FAILED'), agent, error, lease?.until, id, node);
  } else {
    db.run(REMOVE, id, node);
  }
}

function setState(db: Database, { stream, metadata }: Event, state: string, hasEnded = false): void {
  const id = instanceIdOf(stream);
  db.run(
    'UPDATE instances SET state = ?, ended_at = ? WHERE id = ?',
    state,
    hasEnded ? metadata.at : null,
    id,
  );
  if (state === 'aborted') db.run('DELETE FROM work_items WHERE instance = ?', id);
}

function progress(db: Database, event: Event & { data: { transitions: Transition[] } }): void {
  const { transitions } = event.data;
  transitions.forEach((transition, index) => {
    // A step that starts and completes in one event needs only to be removed.
    const next = transitions[index + 1];
    if (next?.node !== transition.node || isOpen(next)) trackWork(db, event, transition);
    if (finishes(transition)) setState(db, event, 'finished', true);
  });
}

function reshape(db: Database, event: Event & { data: Reshaping }): void {
  progress(db, event);
  for (const { node, name, work } of event.data.open) {
    const sql = `UPDATE work_items SET name = ?, "group" = ?, component = ?, labels = ? ${ITEM}`;
    db.run(sql, name, ...termsOf(work), instanceIdOf(event.stream), node);
  }
}

/** The list of instances, and the work that is open in them. */
export const instancesProjection: Projection = {
  name: 'instances',
  version: 1,
  schema,
  queryIndexes,
  handlers: {
    InstanceStarted(db, event) {
      const { template, version, name, businessKey } = event.data;
      const row = [
        event.position,
        instanceIdOf(event.stream),
        template,
        version,
        name,
        businessKey,
        event.metadata.at,
      ];
      db.run("INSERT INTO instances VALUES (?, ?, ?, ?, ?, ?, 'running', ?, NULL)", row);
      progress(db, event);
    },
    StepStarted: progress,
    StepClaimed: progress,
    StepCompleted: progress,
    StepFailed: progress,
    StepRetried: progress,
    StepReset: progress,
    StepSuspended: progress,
    StepResumed: progress,
    DecisionMade: progress,
    LeaseExtended(db, { stream, data }) {
      db.run(
        `UPDATE work_items SET due_at = ? ${ITEM} AND state = 'RUNNING'`,
        data.lease.until,
        instanceIdOf(stream),
        data.node,
      );
    },
    InstanceSuspended: (db, event) => setState(db, event, 'suspended'),
    InstanceResumed: (db, event) => setState(db, event, 'running'),
    InstanceAborted: (db, event) => setState(db, event, 'aborted', true),
    InstanceChanged: reshape,
    ChangeUndone: reshape,
    InstanceMigrated(db, event) {
      const [id, { version, name, adopted }] = [instanceIdOf(event.stream), event.data];
      db.run('UPDATE instances SET version = ?, name = ? WHERE id = ?', version, name, id);
      for (const { from, to } of adopted) db.run(`UPDATE work_items SET node = ? ${ITEM}`, to, id, from);
      reshape(db, event);
    },
  },
};
