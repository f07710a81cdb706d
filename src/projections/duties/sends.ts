import type { Sent } from '../../domain/process/running/run.js';
import { uuidFrom } from '../../store/ids.js';
import { messageStream, signalStream } from '../../store/message-ids.js';
import type { Database } from '../../store/sqlite/database.js';
import { addDuty, clearDuty, type Moment } from './duties.js';

/** Finds the duty that the first event of a stream clears. */
export const SEND_SCHEMA = 'CREATE TABLE sends (stream TEXT PRIMARY KEY, lane TEXT, slot TEXT) WITHOUT ROWID';

/** What an instance sends has a lane of its own: it leaves in order, whatever becomes of the instance. */
export function addSend(
  db: Database,
  from: { instance: string; event: number; place: number },
  { message, key, signal, data }: Sent,
  now: Moment,
): void {
  const id = uuidFrom(JSON.stringify(['send', from.instance, from.event, from.place]));
  const stream = message === undefined ? signalStream(signal ?? '', id) : messageStream(message, id);
  const [lane, slot] = [`from ${from.instance}`, `${from.event} ${String(from.place).padStart(7, '0')}`];
  db.run('INSERT OR REPLACE INTO sends VALUES (?, ?, ?)', stream, lane, slot);
  addDuty(db, lane, slot, now, {
    kind: 'send',
    id,
    message,
    key: key === '' ? undefined : key,
    signal,
    data,
  });
}

export function clearSend(db: Database, stream: string): void {
  const send = db.get<{ lane: string; slot: string }>(
    'SELECT lane, slot FROM sends WHERE stream = ?',
    stream,
  );
  if (!send) return;
  clearDuty(db, send.lane, send.slot);
  db.run('DELETE FROM sends WHERE stream = ?', stream);
}
