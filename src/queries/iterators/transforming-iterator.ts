import { InvalidInputException, InvalidStateException, messageOf } from '../../domain/errors.js';
import type { Logger } from '../../domain/logger.js';
import { KeyedQueue } from '../../store/keyed-queue.js';
import { CLOSED, itemsOf, type RemoteIterator } from './remote-iterator.js';

interface Closeable {
  close(): unknown;
}

function isCloseable(item: unknown): item is Closeable {
  return typeof Reflect.get(Object(item), 'close') === 'function';
}

/**
 * Transforms the items of another iterator as they are retrieved, and owns that iterator. If it is
 * forward-only, items that have a `close` method are closed when the next page is asked for, or on closing.
 */
export class TransformingRemoteIterator<Source, Item> implements RemoteIterator<Item> {
  private readonly delivered = new Set<Closeable>();
  /** Retrievals and closing take turns, so that no item is closed early or left open. */
  private readonly turns = new KeyedQueue();
  private closing?: Promise<void>;

  constructor(
    private readonly iterator: RemoteIterator<Source>,
    private readonly transform: (item: Source) => Item | Promise<Item>,
    /** Gets the failures of closing items, which are not thrown. */
    private readonly logger: Pick<Logger, 'warn'> | null = console,
  ) {
    if (!isCloseable(iterator) || typeof transform !== 'function') {
      throw new InvalidInputException('TransformingRemoteIterator takes an iterator and a function.');
    }
  }

  getNext(count: number, start?: number): Promise<Item[]> {
    if (start === undefined) return this.retrieve(() => this.iterator.getNext(count));
    return this.retrieve(() => this.iterator.getNext(count, start), 'jump to a start');
  }

  getPrevious(count: number): Promise<Item[]> {
    return this.retrieve(() => this.iterator.getPrevious(count), 'go back');
  }

  getAll(): Promise<Item[]> {
    return this.retrieve(() => this.iterator.getAll());
  }

  keepAlive(ms: number): number {
    if (this.closing) return -1;
    if (!(ms <= 0)) return this.iterator.keepAlive(ms);
    void this.drop();
    return 0;
  }

  getRemainingAliveTime(): number {
    return this.closing ? CLOSED : this.iterator.getRemainingAliveTime();
  }

  isSnapshot(): boolean {
    return this.iterator.isSnapshot();
  }

  isForwardOnly(): boolean {
    return this.iterator.isForwardOnly();
  }

  close(): Promise<void> {
    const closeAll = async () => {
      await Promise.all([this.closeDelivered(), this.iterator.close()]);
    };
    return (this.closing ??= this.turns.run('', closeAll));
  }

  drop(): Promise<void> {
    return this.close().catch((error: unknown) => this.warn('an iterator', error));
  }

  [Symbol.asyncIterator](): AsyncIterator<Item> {
    return itemsOf(this);
  }

  private async retrieve(read: () => Promise<Source[]>, move?: string): Promise<Item[]> {
    if (this.closing) throw new InvalidStateException('The iterator is closed.');
    return this.turns.run('', () => this.transformed(read, move));
  }

  private async transformed(read: () => Promise<Source[]>, move?: string): Promise<Item[]> {
    // A wrapped proxy of a remote iterator may answer with a promise.
    const forwardOnly = await Promise.resolve(this.isForwardOnly());
    if (forwardOnly && move) throw new InvalidStateException(`A forward-only iterator cannot ${move}.`);
    await this.closeDelivered();
    const note = <T>(item: T): T => {
      if (forwardOnly && isCloseable(item)) this.delivered.add(item);
      return item;
    };
    const items: Item[] = [];
    for (const source of (await read()).map(note)) items.push(note(await this.transform(source)));
    return items;
  }

  private async closeDelivered(): Promise<void> {
    for (const item of this.delivered) {
      this.delivered.delete(item);
      try {
        await item.close();
      } catch (error) {
        this.warn("an iterator's item", error);
      }
    }
  }

  private warn(what: string, error: unknown): void {
    (this.logger ?? console).warn(`Closing ${what} failed: ${messageOf(error)}`);
  }
}
