/** A list that is fetched in pages. Close it when done; it closes by itself when its alive time has passed. */
export interface RemoteIterator<Item> extends AsyncIterable<Item> {
  /** The next items, or those from `start` on, which counts from 0. Past the end the page is empty. */
  getNext(count: number, start?: number): Promise<Item[]>;
  /** The items before the current place, in list order. It moves the place back over them. */
  getPrevious(count: number): Promise<Item[]>;
  /** Everything from the beginning; of a forward-only iterator, the rest. */
  getAll(): Promise<Item[]>;
  /** Sets the alive time and gives it; 0 or less closes. A closed iterator gives a negative number. */
  keepAlive(ms: number): number;
  /** `Number.MIN_SAFE_INTEGER` once closed. */
  getRemainingAliveTime(): number;
  isSnapshot(): boolean;
  isForwardOnly(): boolean;
  close(): Promise<void>;
  /** Closes without ever failing. */
  drop(): Promise<void>;
}

export const CLOSED = Number.MIN_SAFE_INTEGER;

const PAGE = 100;

export async function* itemsOf<Item>(iterator: Pick<RemoteIterator<Item>, 'getNext'>): AsyncGenerator<Item> {
  for (let page = await iterator.getNext(PAGE); page.length > 0; page = await iterator.getNext(PAGE)) {
    for (const item of page) yield item;
  }
}
