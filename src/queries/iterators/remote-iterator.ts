import { InvalidInputException } from '../../domain/errors.js';

/**
 * A list that is fetched in pages. A read that fails, or a loop that is left, skips no item.
 * Close it when done; it closes by itself when its alive time has passed.
 */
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

/** How many items `for await` fetches at once. The place moves only over those that the loop has been given. */
export const READ_AHEAD = 100;

export function requireCount(name: string, value: number): void {
  if (Number.isSafeInteger(value) && value >= 0) return;
  throw new InvalidInputException(
    `An iterator's ${name} must be a whole number from 0, not ${String(value)}.`,
  );
}
