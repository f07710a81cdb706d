import type { Duty } from '../../domain/messaging/duty.js';
import type { Timer } from '../../domain/process/model/schedules.js';
import type { Armed } from '../../domain/process/model/triggers.js';
import { uuidFrom } from '../../store/ids.js';
import type { Database } from '../../store/sqlite/database.js';
import { addDuty, clearDuty, type Moment } from './duties.js';

/** The start triggers of each template's latest release. `position` and `since` are of the release that brought one. */
export const START_SCHEMA = `
  CREATE TABLE starts (
    template TEXT, kind TEXT, name TEXT, version INTEGER, position INTEGER, since INTEGER,
    PRIMARY KEY (template, kind, name)
  ) WITHOUT ROWID;
  CREATE INDEX starts_by_name ON starts (kind, name)`;

type Kind = 'message' | 'signal' | 'timer';

export interface Start {
  template: string;
  kind: Kind;
  name: string;
  version: number;
  position: number;
  since: number;
}

export function startsOn(db: Database, kind: Kind, name: string): Start[] {
  return db.all('SELECT * FROM starts WHERE kind = ? AND name = ? ORDER BY template', kind, name);
}

export function messageStartsOf(db: Database, template: string): Start[] {
  return db.all("SELECT * FROM starts WHERE template = ? AND kind = 'message'", template);
}

const startedBy = (template: string, source: string) => uuidFrom(JSON.stringify(['start', template, source]));

export function addStart(db: Database, start: Start, source: string, key: string, due: Moment): void {
  const { template, version, kind, name } = start;
  const instance = startedBy(template, source);
  const cause = { source, [kind]: name, key: key || undefined };
  addDuty(db, instance, 'start', due, { kind: 'start', instance, template, version, ...cause });
}

export function clearStart(db: Database, template: string, source: string): void {
  clearDuty(db, startedBy(template, source), 'start');
}

type Schedule = Omit<Duty<'timedStart'>, 'kind' | 'instance'>;

const timerLane = (template: string) => `timers of ${template}`;
const timerName = ({ timer, zone }: Timer) => JSON.stringify([timer, zone ?? 'UTC']);

function setSchedule(db: Database, schedule: Schedule): void {
  const { template, due, since } = schedule;
  const name = timerName(schedule);
  const instance = uuidFrom(JSON.stringify(['start', template, name, since, due]));
  const duty = { ...schedule, kind: 'timedStart', instance } as const;
  addDuty(db, timerLane(template), name, { at: Date.parse(due), position: since }, duty);
}

function scheduleOf(db: Database, template: string, name: string): Schedule | undefined {
  const sql = 'SELECT duty FROM duties WHERE lane = ? AND slot = ?';
  const row = db.get<{ duty: string }>(sql, timerLane(template), name);
  return row && (JSON.parse(row.duty) as Schedule);
}

/** Moves a start timer on, unless a release has removed it meanwhile. */
export function timerFired(
  db: Database,
  template: string,
  fired: Timer & { due?: string; next?: { due: string; fired: number } },
): void {
  const schedule = scheduleOf(db, template, timerName(fired));
  if (!schedule || schedule.due !== fired.due) return;
  if (fired.next) setSchedule(db, { ...schedule, ...fired.next });
  else clearDuty(db, timerLane(template), timerName(fired));
}

function identityOf({ timer, zone, message, signal = '' }: Armed): [Kind, string] {
  if (timer !== undefined) return ['timer', timerName({ timer, zone })];
  return message === undefined ? ['signal', signal] : ['message', message];
}

/** A timer that the new version keeps goes on as it was, or stays ended. */
export function releaseStarts(
  db: Database,
  template: string,
  version: number,
  starts: Armed[],
  now: Moment,
): void {
  for (const start of starts) {
    const [{ timer, zone, due }, [kind, name]] = [start, identityOf(start)];
    const row = [template, kind, name];
    const isKept =
      db.run('UPDATE starts SET version = ? WHERE template = ? AND kind = ? AND name = ?', version, row) > 0;
    if (!isKept) db.run('INSERT INTO starts VALUES (?, ?, ?, ?, ?, ?)', row, version, now.position, now.at);
    if (timer === undefined || due === undefined) continue;
    const schedule = isKept
      ? scheduleOf(db, template, name)
      : { template, timer, zone, due, fired: 0, since: now.position };
    if (schedule) setSchedule(db, { ...schedule, version });
  }
  const dropped = db.all<Start>(
    'DELETE FROM starts WHERE template = ? AND version <> ? RETURNING *',
    template,
    version,
  );
  for (const { kind, name } of dropped) if (kind === 'timer') clearDuty(db, timerLane(template), name);
}
