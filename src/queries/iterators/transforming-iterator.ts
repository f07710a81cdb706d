import type { Clock } from '../../domain/clock.js';
import { InvalidInputException, InvalidStateException, messageOf } from '../../domain/errors.js';
import type { Logger } from '../../domain/logger.js';
import { KeyedQueue } from '../../store/keyed-queue.js';
import { ExpiryWatch } from './expiry-watch.js';
import { isCloseable, OpenItems } from './open-items.js';
import { CLOSED, READ_AHEAD, requireCount, type RemoteIterator } from './remote-iterator.js';

interface Fetched<Source, Item> {
  source: Source;
  /** Set once its transform has succeeded, which is then not repeated. */
  result?: { item: Item };
}

/**
 * Transforms the items of another iterator as they are retrieved, and owns that iterator. If it is
 * forward-only, items that have a `close` method are closed when the next page is asked for, or at the end.
 */
export class TransformingRemoteIterator<Source, Item> implements RemoteIterator<Item> {
  /** What the wrapped iterator has passed and the caller has not been given. The next read begins with it. */
  private held: Fetched<Source, Item>[] = [];
  /** How far the wrapped iterator has gone back for a page that the caller was not given. */
  private lag = 0;
  private readonly open = new OpenItems((error) => this.warn("an iterator's item", error));
  /** Retrievals and closing take turns, so that no item is closed early or left open. */
  private readonly turns = new KeyedQueue();
  private closesOnTraversal?: boolean;
  private closesItems = false;
  /** Set while an iterator around this one fetches more, and still holds items of the last page. */
  private isLending = false;
  private closing?: Promise<void>;
  private readonly expiry: ExpiryWatch;

  constructor(
    private readonly iterator: RemoteIterator<Source>,
    private readonly transform: (item: Source) => Item | Promise<Item>,
    /** Gets the failures of closing items, which are not thrown. */
    private readonly logger: Pick<Logger, 'warn'> | null = console,
    /** The clock by which the wrapped iterator's alive time passes. */
    clock?: Pick<Clock, 'after'>,
  ) {
    if (!isCloseable(iterator) || typeof transform !== 'function') {
      throw new InvalidInputException('TransformingRemoteIterator takes an iterator and a function.');
    }
    this.expiry = new ExpiryWatch(iterator, () => void this.drop(), clock);
  }

  getNext(count: number, start?: number): Promise<Item[]> {
    if (start === undefined) return this.retrieve(() => this.readOn(count));
    return this.retrieve(() => this.readAnew(this.iterator.getNext(count, start)), 'jump to a start');
  }

  getPrevious(count: number): Promise<Item[]> {
    return this.retrieve(async () => {
      await this.catchUp();
      if (this.held.length > 0) await this.iterator.getPrevious(this.held.length);
      this.held = [];
      const page = this.note(await this.iterator.getPrevious(count));
      this.lag = page.length;
      const items = await this.transformed(page);
      this.lag = 0;
      return items;
    }, 'go back');
  }

  getAll(): Promise<Item[]> {
    return this.retrieve(async (forwardOnly) => {
      if (!forwardOnly) return this.readAnew(this.iterator.getAll());
      await this.fetch((wrapped) => wrapped.getAll());
      return this.handOver(Infinity);
    });
  }

  /** Makes this iterator close its items from now on: at the next read if true, and else only at its own end. */
  setCloseOnTraversal(closeOnTraversal: boolean): void {
    if (typeof closeOnTraversal !== 'boolean')
      throw new InvalidInputException('setCloseOnTraversal takes true or false.');
    this.closesOnTraversal = closeOnTraversal;
  }

  keepAlive(ms: number): number {
    if (this.closing) return -1;
    if (ms <= 0) {
      void this.drop();
      return 0;
    }
    const granted = this.iterator.keepAlive(ms);
    void this.watch();
    return granted;
  }

  getRemainingAliveTime(): number {
    if (this.closing) return CLOSED;
    const left = this.iterator.getRemainingAliveTime();
    if (left < 0) void this.drop();
    return left;
  }

  isSnapshot(): boolean {
    return this.iterator.isSnapshot();
  }

  isForwardOnly(): boolean {
    return this.iterator.isForwardOnly();
  }

  close(): Promise<void> {
    const closeAll = async () => {
      this.expiry.stop();
      this.held = [];
      await Promise.all([this.open.close(), this.iterator.close()]);
    };
    return (this.closing ??= this.turns.run('', closeAll));
  }

  drop(): Promise<void> {
    return this.close().catch((error: unknown) => this.warn('an iterator', error));
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Item> {
    const step = async () => {
      await this.catchUp();
      if (this.held.length === 0) await this.fetch((wrapped) => wrapped.getNext(READ_AHEAD));
      return this.handOver(1);
    };
    for (let taken = await this.retrieve(step); taken.length > 0; taken = await this.retrieve(step))
      yield* taken;
  }

  private async retrieve(read: (forwardOnly: boolean) => Promise<Item[]>, move?: string): Promise<Item[]> {
    // What is held would be given without the wrapped iterator, which alone knows that it has timed out.
    if (this.held.length > 0) void this.expiry.look(!this.open.isEmpty);
    if (this.closing) throw new InvalidStateException('The iterator is closed.');
    return this.turns.run('', async () => {
      // A wrapped proxy of a remote iterator may answer with a promise.
      const forwardOnly = await Promise.resolve(this.isForwardOnly());
      if (forwardOnly && move) throw new InvalidStateException(`A forward-only iterator cannot ${move}.`);
      this.closesItems = forwardOnly || this.closesOnTraversal !== undefined;
      if ((this.closesOnTraversal ?? forwardOnly) && !this.isLending)
        await this.open.close(this.held.flatMap(({ source, result }) => [source, result?.item]));
      try {
        return await read(forwardOnly);
      } finally {
        await this.watch();
      }
    });
  }

  private async catchUp(): Promise<void> {
    if (this.lag > 0) this.note(await this.iterator.getNext(this.lag));
    this.lag = 0;
  }

  private async readOn(count: number): Promise<Item[]> {
    await this.catchUp();
    if (this.held.length === 0) return this.readAnew(this.iterator.getNext(count));
    requireCount('count', count);
    const missing = count - this.held.length;
    if (missing > 0) await this.fetch((wrapped) => wrapped.getNext(missing));
    return this.handOver(count);
  }

  private async readAnew(page: Promise<Source[]>): Promise<Item[]> {
    this.held = this.note(await page);
    this.lag = 0;
    return this.handOver(Infinity);
  }

  /** Adds to what is held. */
  private async fetch(read: (wrapped: RemoteIterator<Source>) => Promise<Source[]>): Promise<void> {
    const { iterator } = this;
    const inner =
      this.held.length > 0 && iterator instanceof TransformingRemoteIterator ? iterator : undefined;
    if (inner) inner.isLending = true;
    try {
      this.held = this.held.concat(this.note(await read(iterator)));
    } finally {
      if (inner) inner.isLending = false;
    }
  }

  private async handOver(count: number): Promise<Item[]> {
    const items = await this.transformed(this.held.slice(0, count));
    this.held = this.held.slice(items.length);
    return items;
  }

  private note(page: Source[]): Fetched<Source, Item>[] {
    if (this.closesItems) for (const source of page) this.open.add(source);
    return page.map((source) => ({ source }));
  }

  private async transformed(page: Fetched<Source, Item>[]): Promise<Item[]> {
    const items: Item[] = [];
    for (const fetched of page) {
      fetched.result ??= { item: await this.transform(fetched.source) };
      if (this.closesItems) this.open.add(fetched.result.item);
      items.push(fetched.result.item);
    }
    return items;
  }

  private async watch(): Promise<void> {
    if (!this.open.isEmpty) await this.expiry.look(true);
  }

  private warn(what: string, error: unknown): void {
    (this.logger ?? console).warn(`Closing ${what} failed: ${messageOf(error)}`);
  }
}
