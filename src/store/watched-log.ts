import { inject, injectable } from 'inversify';
import { Subject } from 'rxjs';
import type { GraftworkEvent } from '../domain/events.js';
import { EventLog } from './event-log.js';
import type { Store, StoredEvent } from './ports.js';
import { STORE } from './tokens.js';

/** A log that also tells what this node has written, so that a listener need not read it back. */
@injectable()
export class WatchedLog extends EventLog {
  readonly written = new Subject<GraftworkEvent[]>();

  constructor(@inject(STORE) store: Store) {
    super(store);
  }

  override async append(...appending: Parameters<EventLog['append']>): Promise<StoredEvent[]> {
    const stored = await super.append(...appending);
    this.written.next(appending[2]);
    return stored;
  }
}
