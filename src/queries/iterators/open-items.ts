interface Closeable {
  close(): unknown;
}

export function isCloseable(item: unknown): item is Closeable {
  return typeof Reflect.get(Object(item), 'close') === 'function';
}

/** The items that an iterator has yet to close. Those without a `close` method are not kept. */
export class OpenItems {
  private readonly items = new Set<Closeable>();

  constructor(private readonly onFailure: (error: unknown) => void) {}

  get isEmpty(): boolean {
    return this.items.size === 0;
  }

  add(item: unknown): void {
    if (isCloseable(item)) this.items.add(item);
  }

  /** Closes all but `spared`, oldest first. One that fails keeps no other open. */
  async close(spared: unknown[] = []): Promise<void> {
    if (this.isEmpty) return;
    const kept = new Set(spared);
    for (const item of this.items) {
      if (kept.has(item)) continue;
      this.items.delete(item);
      try {
        await item.close();
      } catch (error) {
        this.onFailure(error);
      }
    }
  }
}
