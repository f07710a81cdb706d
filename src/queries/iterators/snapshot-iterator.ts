import { randomUUID } from 'node:crypto';
import type { Clock } from '../../domain/clock.js';
import { InvalidInputException, InvalidStateException } from '../../domain/errors.js';
import { KeyedQueue } from '../../store/keyed-queue.js';
import type { Window } from '../listing.js';
import { CLOSED, itemsOf, type RemoteIterator } from './remote-iterator.js';

export interface PageSource<Item> {
  page(window: Window<Item>): Promise<Item[]>;
  size(): Promise<number>;
}

function requireCount(name: string, value: number): void {
  if (Number.isSafeInteger(value) && value >= 0) return;
  throw new InvalidInputException(
    `An iterator's ${name} must be a whole number from 0, not ${String(value)}.`,
  );
}

/** Holds a place in a listing, and no rows: each page is read from the view when it is asked for. */
export class SnapshotIterator<Item> implements RemoteIterator<Item> {
  readonly id = randomUUID();
  private readonly turns = new KeyedQueue();
  private offset = 0;
  private after?: Item;
  private closesAt?: number;
  private cancelTimer = (): void => undefined;

  constructor(
    private readonly source: PageSource<Item>,
    private readonly clock: Clock,
    private aliveMs: number,
    private readonly onClose: () => void,
  ) {
    this.renew();
  }

  getNext(count: number, start?: number): Promise<Item[]> {
    return this.inTurn(async () => {
      requireCount('count', count);
      if (start !== undefined) {
        requireCount('start', start);
        this.moveTo(Math.min(start, await this.source.size()));
      }
      return this.readOn(count);
    });
  }

  getPrevious(count: number): Promise<Item[]> {
    return this.inTurn(async () => {
      requireCount('count', count);
      const offset = Math.max(0, this.offset - count);
      const page = await this.source.page({ offset, count: this.offset - offset });
      this.moveTo(offset);
      return page;
    });
  }

  getAll(): Promise<Item[]> {
    return this.inTurn(() => {
      this.moveTo(0);
      return this.readOn(-1);
    });
  }

  keepAlive(ms: number): number {
    if (!Number.isFinite(ms))
      throw new InvalidInputException('An alive time must be a number of milliseconds.');
    if (this.getRemainingAliveTime() === CLOSED) return -1;
    this.aliveMs = ms;
    if (ms > 0) this.renew();
    else this.end();
    return Math.max(ms, 0);
  }

  getRemainingAliveTime(): number {
    const left = (this.closesAt ?? -Infinity) - this.clock.now();
    return left > 0 ? left : CLOSED;
  }

  isSnapshot(): boolean {
    return true;
  }

  isForwardOnly(): boolean {
    return false;
  }

  close(): Promise<void> {
    this.end();
    return Promise.resolve();
  }

  drop(): Promise<void> {
    return this.close();
  }

  [Symbol.asyncIterator](): AsyncIterator<Item> {
    return itemsOf(this);
  }

  /** Reads that overlap would otherwise start from the same place. */
  private inTurn(read: () => Promise<Item[]>): Promise<Item[]> {
    return this.turns.run('', async () => {
      if (this.getRemainingAliveTime() === CLOSED) throw new InvalidStateException('The iterator is closed.');
      this.renew();
      return read();
    });
  }

  private async readOn(count: number): Promise<Item[]> {
    const page = await this.source.page({ offset: this.offset, count, after: this.after });
    this.offset += page.length;
    // The caller may change the items that it gets.
    this.after = structuredClone(page.at(-1)) ?? this.after;
    return page;
  }

  private moveTo(offset: number): void {
    this.offset = offset;
    this.after = undefined;
  }

  private renew(): void {
    this.cancelTimer();
    this.closesAt = this.clock.now() + this.aliveMs;
    this.cancelTimer = this.clock.after(this.aliveMs, () => this.end());
  }

  private end(): void {
    this.cancelTimer();
    this.closesAt = undefined;
    this.onClose();
  }
}
