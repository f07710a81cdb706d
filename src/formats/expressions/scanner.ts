const MOST_NESTING = 300;

/** A parser's place in its text. Patterns given to it must be sticky. */
export class Scanner {
  position = 0;
  private depth = 0;

  constructor(
    readonly text: string,
    private readonly language: string,
    private readonly blank: RegExp,
  ) {}

  /** Moves to the next token, and gives its position. */
  skip(): number {
    this.blank.lastIndex = this.position;
    if (this.blank.test(this.text)) this.position = this.blank.lastIndex;
    return this.position;
  }

  peek(token: string | RegExp): string | undefined {
    const at = this.skip();
    if (typeof token === 'string') return this.text.startsWith(token, at) ? token : undefined;
    token.lastIndex = at;
    return token.exec(this.text)?.[0];
  }

  take(token: string | RegExp): string | undefined {
    const found = this.peek(token);
    this.position += found?.length ?? 0;
    return found;
  }

  expect(token: string | RegExp): string {
    return this.take(token) ?? this.fail();
  }

  /** Items between commas, up to and with the closing token. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.take(close)) return items;
    do items.push(item());
    while (this.take(','));
    this.expect(close);
    return items;
  }

  /** Goes one level down the tree, and gives the level to return to. */
  descend(): number {
    if (this.depth >= MOST_NESTING) throw new Error(`it is nested more than ${MOST_NESTING} levels deep`);
    return this.depth++;
  }

  ascend<T>(level: number, result: T): T {
    this.depth = level;
    return result;
  }

  number(literal: string): number {
    const value = Number(literal);
    if (!Number.isFinite(value))
      throw new Error(`the number before character ${this.position + 1} is too large`);
    return value;
  }

  fail(): never {
    throw new Error(`it is not valid ${this.language} at character ${this.skip() + 1}`);
  }
}
