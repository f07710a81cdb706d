import type { Recorded } from '../domain/aggregate.js';
import { distinct } from '../domain/collections.js';
import { instanceIdOf, type InstanceEvent, type InstanceStatus } from '../domain/process/running/instance.js';
import type { OpenWork } from '../domain/process/running/open-work.js';
import { isOpen, offerToken, type Transition, type Work } from '../domain/process/running/run.js';
import { groupsOf } from '../domain/process/running/work.js';
import type { Database } from '../store/sqlite/database.js';

/**
 * `pool` says who may take an item: anyone, one group, the role `service`, or those in `work_parties`. `due_at` is
 * when a worker may claim it. `live` is false while its instance is suspended.
 */
export const WORK_SCHEMA = `
  CREATE TABLE work_items (
    position INTEGER, node INTEGER, instance TEXT, name TEXT, kind TEXT, pool TEXT, component TEXT, assignee TEXT,
    parties TEXT, terms TEXT, state TEXT, agent TEXT, error TEXT, since TEXT, due_at TEXT, offer TEXT, live INTEGER,
    PRIMARY KEY (instance, node)
  ) WITHOUT ROWID;

  CREATE TABLE work_parties (
    party TEXT, position INTEGER, node INTEGER, instance TEXT, PRIMARY KEY (party, position, node)
  ) WITHOUT ROWID;
  CREATE TRIGGER parties_added AFTER INSERT ON work_items WHEN new.parties NOT NULL BEGIN ${listing('new')} END;
  CREATE TRIGGER parties_removed AFTER DELETE ON work_items WHEN old.parties NOT NULL BEGIN ${unlisting('old')} END;
  CREATE TRIGGER parties_changed AFTER UPDATE OF parties, position, node, live ON work_items
    WHEN coalesce(old.parties, new.parties) NOT NULL BEGIN ${unlisting('old')} ${listing('new')} END`;

function listing(row: string): string {
  return `INSERT INTO work_parties SELECT value, ${row}.position, ${row}.node, ${row}.instance
    FROM json_each(${row}.parties) WHERE ${row}.live;`;
}

function unlisting(row: string): string {
  return `DELETE FROM work_parties WHERE party IN (SELECT value FROM json_each(${row}.parties))
    AND position = ${row}.position AND node = ${row}.node;`;
}

export const WORK_INDEXES = [
  'work_by_age ON work_items (position, node) WHERE live',
  'work_by_pool ON work_items (pool, position, node) WHERE live',
  'work_by_agent ON work_items (agent, position, node) WHERE agent IS NOT NULL',
  "work_by_state ON work_items (state, position, node) WHERE state != 'ACTIVATED'",
  'work_by_due ON work_items (component, pool, due_at) WHERE component IS NOT NULL AND live',
];

export const POOLS = { anyone: '', service: 's', listed: 'p' };
export const groupParty = (group: string) => `g:${group}`;
export const userParty = (user: string) => `u:${user}`;

/** The columns from `pool` to `terms`. */
function columnsOf(work: Work) {
  const { kind, component, handedOver, ...terms } = work;
  const { group, assignee, users, groups, worker } = terms;
  const isListed = (assignee ?? users ?? groups) !== undefined;
  const parties = isListed
    ? distinct([...groupsOf(work).map(groupParty), ...[assignee ?? users ?? []].flat().map(userParty)])
    : undefined;
  const common = group === undefined ? POOLS.anyone : groupParty(group);
  const pool = worker !== undefined ? POOLS.service : isListed ? POOLS.listed : common;
  return [pool, component, assignee, parties && JSON.stringify(parties), JSON.stringify(terms)];
}

const ITEM = 'WHERE instance = ? AND node = ?';
const REMOVE = `DELETE FROM work_items ${ITEM}`;
const RENEWED =
  'position name kind pool component assignee parties terms state agent error since due_at offer';
// REPLACE would pass the triggers by.
const OFFER = `INSERT INTO work_items
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL, ?, ?, ?, ?, (SELECT state = 'running' FROM instances WHERE id = ?))
  ON CONFLICT DO UPDATE SET ${RENEWED.replace(/\w+/g, '$& = excluded.$&,').slice(0, -1)}`;

export function trackWork(db: Database, event: Recorded<InstanceEvent>, transition: Transition): void {
  const { node, name, state, work, agent, error, lease, notBefore } = transition;
  const [id, { at }] = [instanceIdOf(event.stream), event.metadata];
  if (work) {
    const [due, offer] = [
      state === 'ACTIVATED' ? (notBefore ?? at) : null,
      offerToken(event.streamVersion, node),
    ];
    db.run(
      OFFER,
      event.position,
      node,
      id,
      name,
      work.kind,
      ...columnsOf(work),
      state,
      error,
      at,
      due,
      offer,
      id,
    );
  } else if (isOpen(transition)) {
    const sql = `UPDATE work_items SET state = ?, agent = iif(?, NULL, coalesce(?, agent)), error = ?, due_at = ? ${ITEM}`;
    db.run(sql, state, Number(state === 'FAILED'), agent, error, lease?.until, id, node);
  } else {
    db.run(REMOVE, id, node);
  }
}

export function refreshWork(db: Database, instance: string, open: OpenWork[]): void {
  const sql = `UPDATE work_items SET name = ?, pool = ?, component = ?, assignee = ?, parties = ?, terms = ? ${ITEM}`;
  for (const { node, name, work } of open) db.run(sql, name, ...columnsOf(work), instance, node);
}

export function renumberWork(db: Database, instance: string, from: number, to: number): void {
  db.run(`UPDATE work_items SET node = ? ${ITEM}`, to, instance, from);
}

export function extendWork(db: Database, instance: string, node: number, until: string): void {
  db.run(`UPDATE work_items SET due_at = ? ${ITEM} AND state = 'RUNNING'`, until, instance, node);
}

export function followStatus(db: Database, instance: string, status: InstanceStatus): void {
  if (status === 'aborted') db.run('DELETE FROM work_items WHERE instance = ?', instance);
  else if (status !== 'finished')
    db.run('UPDATE work_items SET live = ? WHERE instance = ?', Number(status === 'running'), instance);
}
