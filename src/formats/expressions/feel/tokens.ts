import { Scanner } from '../scanner.js';

const START = String.raw`?A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\udfff\uf900-\ufdcf\ufdf0-\ufefe\uff00-\ufffd`;
const PART = String.raw`(?:[${START}\d'\u00b7\u203f\u2040]|[\u0300-\u036f]|\u200c|\u200d)`;

export const keyword = (words: string) => new RegExp(`(?:${words})(?!${PART})`, 'y');

/** The words that follow a value, and so end a name. */
export const INFIX = keyword(String.raw`and|or|in|between|then|else|return|satisfies|instance\s+of`);

const BLANK = /(?:[\s\u0085]+|\/\/.*|\/\*[^]*?\*\/)+/y;
const FIRST_WORD = new RegExp(`[${START}]${PART}*`, 'y');
const WORD = new RegExp(`${PART}+`, 'y');
const KEY = new RegExp(String.raw`[${START}](?:${PART}|[\s./*+^-])*(?=:)`, 'y');
const ITERATOR = new RegExp(String.raw`[${START}](?:${PART}|[./*+^-]){0,200}(?=\s+in\s)`, 'y');
const QUOTED_NAME = /`[^`]+`/y;
const STRING = /"(?:[^"\\]|\\[^])*"/y;
const ESCAPE = /\\(?:["\\nrt]|u[\da-fA-F]{4}|U[\da-fA-F]{6})/g;
const ESCAPED: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const FUNCTION_WITH_KEYWORD =
  /(?:date\s+and\s+time|years\s+and\s+months\s+duration|get\s+or\s+else)(?=\s*\()/y;

export const collapse = (text: string) => text.trim().replace(/\s+/g, ' ');

/** A name such as `net-total` or `profit and loss` reads as an operation unless it is known. */
export function isAmbiguous(name: string): boolean {
  return /^not |[./*+^-]|(?:^| )(?:and|or|in|between|then|else|return|satisfies|instance|if|for|some|every|function|true|false|null)(?: |$)/.test(
    name,
  );
}

function unescape(escape: string): string {
  const letter = escape.charAt(1);
  if (escape.length === 2) return ESCAPED[letter] ?? letter;
  const code = parseInt(escape.slice(2), 16);
  return code > 0x10ffff ? escape : String.fromCodePoint(code);
}

/** Reads FEEL's names and strings. */
export class Tokens extends Scanner {
  private readonly ambiguous = new Set<string>();

  constructor(text: string, known: string[]) {
    super(text, 'FEEL', BLANK);
    for (const name of known) this.declare(name);
  }

  declare(name: string): void {
    if (isAmbiguous(name)) this.ambiguous.add(name);
  }

  string(): string | undefined {
    return this.take(STRING)?.slice(1, -1).replace(ESCAPE, unescape);
  }

  /** The longest name here that the words alone would not give. */
  knownName(): string | undefined {
    const special = this.take(FUNCTION_WITH_KEYWORD);
    if (special) return collapse(special);
    const at = this.position;
    if (this.ambiguous.size === 0 || !this.peek(FIRST_WORD)) return undefined;
    let longest = '';
    for (const name of this.ambiguous) {
      if (name.length <= longest.length || !this.text.startsWith(name, at)) continue;
      WORD.lastIndex = at + name.length;
      if (!WORD.test(this.text)) longest = name;
    }
    return this.take(longest) || undefined;
  }

  name(): string {
    const quoted = this.take(QUOTED_NAME);
    if (quoted) return quoted.slice(1, -1);
    const words = [this.expect(FIRST_WORD)];
    while (!this.peek(INFIX) && this.peek(WORD)) words.push(this.expect(WORD));
    return words.join(' ');
  }

  /** The name that `for`, `some` or `every` binds. */
  iterator(): string {
    const name = this.take(ITERATOR) ?? this.name();
    this.declare(name);
    return name;
  }

  /** The name before a colon, if there is one. */
  key(): string | undefined {
    const key = this.take(KEY);
    return key && collapse(key);
  }
}
