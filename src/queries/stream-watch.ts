import { inject, injectable } from 'inversify';
import {
  concatMap,
  filter,
  firstValueFrom,
  merge,
  mergeMap,
  Observable,
  ReplaySubject,
  share,
  startWith,
  throwError,
  type Subscriber,
  type Subscription,
} from 'rxjs';
import type { Clock } from '../domain/clock.js';
import { InvalidStateException } from '../domain/errors.js';
import { EventLog } from '../store/event-log.js';
import { LogCursor, LostPast } from '../store/log-cursor.js';
import { CLOCK } from '../store/tokens.js';

/** Lets queries wait for streams. One reader follows the log for all of them, and only while some wait. */
@injectable()
export class StreamWatch {
  private readonly closing = new ReplaySubject<void>();
  /** The names of the streams that have grown. Undefined stands for any, as when the reader has just found its place. */
  private readonly grown: Observable<Set<string> | undefined>;

  constructor(
    @inject(EventLog) private readonly log: EventLog,
    @inject(CLOCK) private readonly clock: Clock,
  ) {
    this.grown = new Observable<Set<string> | undefined>((subscriber) => this.follow(subscriber)).pipe(
      share(),
    );
  }

  /** Asks `look` now and whenever the stream has grown, until it gives something or the time is up. */
  async until<T>(
    stream: string,
    timeoutMs: number,
    look: () => Promise<T | undefined>,
  ): Promise<T | undefined> {
    const timeUp = new Observable((subscriber) =>
      this.clock.after(timeoutMs, () => subscriber.next(undefined)),
    );
    const closed = this.closing.pipe(
      mergeMap(() => throwError(() => new InvalidStateException('Graftwork is closed.'))),
    );
    const found = this.grown.pipe(
      filter((streams) => streams?.has(stream) ?? true),
      startWith(undefined),
      concatMap(look),
      filter((value) => value !== undefined),
    );
    // Someone who waits is a reason for the process to stay.
    const anchor = setInterval(() => undefined, 2 ** 30);
    try {
      return timeoutMs === 0
        ? await look()
        : await firstValueFrom(merge(found, timeUp.pipe(concatMap(look)), closed));
    } finally {
      clearInterval(anchor);
    }
  }

  close(): void {
    this.closing.next();
  }

  private follow(subscriber: Subscriber<Set<string> | undefined>): Subscription {
    let cursor: LogCursor | undefined;
    const read = async () => {
      while (!subscriber.closed) {
        if (!cursor) {
          cursor = await LogCursor.after(this.log, await this.log.head());
          subscriber.next(undefined);
        }
        const { position } = cursor;
        try {
          const events = await cursor.next();
          if (cursor.position <= position) return;
          subscriber.next(new Set(events.map(({ stream }) => stream)));
        } catch (error) {
          if (!(error instanceof LostPast)) throw error;
          cursor = undefined;
        }
      }
    };
    // Changes that come during a read call for one more. A read that fails is made up for at the next.
    let [isReading, isDue] = [false, false];
    const wake = async () => {
      isDue = true;
      if (isReading) return;
      for (isReading = true; isDue; await read().catch(() => undefined)) isDue = false;
      isReading = false;
    };
    return this.log.changes.pipe(startWith(undefined)).subscribe(() => void wake());
  }
}
