import { randomUUID } from 'node:crypto';
import { inject, injectable } from 'inversify';
import { merge, share, Subject, type Observable } from 'rxjs';
import type { EventMetadata } from '../domain/aggregate.js';
import { DataSourceException, present } from '../domain/errors.js';
import {
  EVENT_FORMATS,
  requireReadable,
  upgraded,
  type EventType,
  type GraftworkEvent,
  type RecordedEvent,
} from '../domain/events.js';
import type { Store, StoredEvent } from './ports.js';
import { STORE } from './tokens.js';

/** Larger pages outlive the collector's young generation, and cost memory without saving time. */
const PAGE_EVENTS = 500;

/** Names one event well enough to tell whether something derived from a log belongs to this one. */
export type EventMark = Pick<StoredEvent, 'id' | 'stream' | 'streamVersion' | 'position'>;

export function markOf({ id, stream, streamVersion, position }: EventMark): EventMark {
  return { id, stream, streamVersion, position };
}

/** The one place where stored events become the events of today's domain. */
export function decode(stored: StoredEvent): RecordedEvent {
  requireReadable(stored);
  const { id, type, stream, streamVersion, position } = stored;
  try {
    const data = upgraded(EVENT_FORMATS[type as EventType], stored.version, JSON.parse(stored.data));
    const metadata: unknown = JSON.parse(stored.metadata);
    return { id, type, stream, streamVersion, position, data, metadata } as RecordedEvent;
  } catch (cause) {
    throw new DataSourceException(`Event ${streamVersion} of stream "${stream}" is damaged.`, { cause });
  }
}

/** The store's events, and word of new ones. */
@injectable()
export class EventLog {
  private readonly appended = new Subject<void>();
  private hasPresentFormat = false;
  /** Emits when the log may have grown, by this process or another. */
  readonly changes: Observable<unknown>;

  constructor(@inject(STORE) private readonly store: Store) {
    this.changes = merge(this.appended, store.events.changes).pipe(share());
  }

  async append(
    stream: string,
    expectedVersion: number,
    events: GraftworkEvent[],
    metadata: EventMetadata,
  ): Promise<StoredEvent[]> {
    // Only now, so that a store which is merely read stays open to the release that wrote it.
    if (!this.hasPresentFormat) await this.store.raiseFormat?.();
    this.hasPresentFormat = true;
    const encoded = events.map(({ type, data }) => ({
      id: randomUUID(),
      type,
      version: EVENT_FORMATS[type].version,
      data: JSON.stringify(data),
      metadata: JSON.stringify(metadata),
    }));
    const positions = await this.store.events.append(stream, expectedVersion, encoded);
    this.appended.next();
    return encoded.map((event, index) => ({
      ...event,
      stream,
      streamVersion: expectedVersion + index + 1,
      position: present(positions[index], 'a position'),
    }));
  }

  readStream(stream: string, afterVersion: number, limit = PAGE_EVENTS): Promise<StoredEvent[]> {
    return this.store.events.readStream(stream, afterVersion, limit);
  }

  /** The events of a stream from just after one version up to another, or to its end. */
  async *replay(stream: string, afterVersion = 0, toVersion = Infinity): AsyncGenerator<RecordedEvent> {
    for (let version = afterVersion; version < toVersion;) {
      const page = await this.readStream(stream, version, Math.min(PAGE_EVENTS, toVersion - version));
      if (page.length === 0) return;
      for (const stored of page) yield decode(stored);
      version += page.length;
    }
  }

  readAll(afterPosition: number): ReturnType<Store['events']['readAll']> {
    return this.store.events.readAll(afterPosition, PAGE_EVENTS);
  }

  head(): Promise<number> {
    return this.store.events.head();
  }

  async holds(mark: EventMark): Promise<boolean> {
    const [event] = await this.readStream(mark.stream, mark.streamVersion - 1, 1);
    return event?.id === mark.id && event.position === mark.position;
  }
}
