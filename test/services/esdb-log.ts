import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';

/** The log of the stand-in for EventStoreDB: streams, expected revisions, idempotency and sparse positions. */
export class StandInLog extends EventEmitter {
  records = [];
  #streams = new Map();
  #end = 0;

  constructor() {
    super();
    this.setMaxListeners(0);
    this.systemEvent('$stats-node');
  }

  systemEvent(stream) {
    const metadata = [
      ['type', '$system'],
      ['content-type', 'application/json'],
    ];
    this.append(stream, 'any', [
      { id: randomUUID(), metadata, data: Buffer.from('{}'), custom: Buffer.alloc(0) },
    ]);
  }

  /** The records of a stream that were not deleted. */
  stream(name) {
    const { records, start } = this.#streamOf(name);
    return records.slice(start);
  }

  /** Gives the last record, or nothing if the revision is wrong. A repeat gives `repeated`. */
  append(name, expected, events) {
    const { records, start } = this.#streamOf(name);
    const from =
      { any: records.findLastIndex(({ id }) => id === events[0].id), none: start }[expected] ?? expected + 1;
    if (events.every(({ id }, index) => records[from + index]?.id === id))
      return { ...records[from + events.length - 1], repeated: true };
    if (expected !== 'any' && from !== records.length) return undefined;
    for (const event of events) {
      const record = { ...event, stream: name, revision: records.length, position: this.#end };
      this.#end += 100 + event.data.length;
      records.push(record);
      this.records.push(record);
      this.emit('record', record);
    }
    const last = records.at(-1);
    if (this.records.length % 7 === 0) this.systemEvent('$stats-node');
    return last;
  }

  /** A soft delete: the records leave their stream, and stay in $all until a scavenge. */
  delete(name) {
    const stream = this.#streamOf(name);
    if (stream.records.length === 0) return false;
    stream.start = stream.records.length;
    this.systemEvent(`$$${name}`);
    return true;
  }

  /** Drops the deleted records from $all. Like the server, it keeps each stream's last one. */
  scavenge() {
    this.records = this.records.filter(({ stream, revision }) => {
      const { records, start } = this.#streamOf(stream);
      return revision >= start || revision === records.length - 1;
    });
  }

  #streamOf(name) {
    if (!this.#streams.has(name)) this.#streams.set(name, { records: [], start: 0 });
    return this.#streams.get(name);
  }
}
