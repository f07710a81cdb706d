import { InvalidInputException, LimitExceededException } from '../domain/errors.js';
import { MAX_NESTING } from '../domain/limits.js';
import { survivesParsing } from './json-numbers.js';
import { decodeText } from './text.js';
import { atOnce, MOST_WEIGHT, STEP_LENGTH, tooHeavy, type Stepwise } from './weight.js';

/** A choice takes four levels of JSON for one of nesting, and a value may lie at the bottom. */
const MOST_DEPTH = 4 * MAX_NESTING + 100;

/** As measured on V8, which also keeps a layout for each new series of field names, and a table for numeric ones. */
const WEIGHTS = { container: 64, string: 32, scalar: 16, field: 16, layout: 192 };

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string
const STRING_PART = /(?:[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}){0,1000}/y;

/** An object that is open, with a hash of its field names so far. */
interface Fields {
  names: Set<string>;
  layout: number;
}

/** Goes through a text once, building none of it, for what `JSON.parse` lets pass or reports without its line. */
class Inspection {
  private at = 0;
  private weight = 0;
  private readonly layouts = new Set<number>();

  constructor(
    private readonly text: string,
    private readonly source: string,
    private readonly mostWeight: number,
  ) {}

  *run(): Stepwise<number> {
    const open: (Fields | 'list')[] = [];
    let pauseAt = STEP_LENGTH;
    do {
      if (this.at > pauseAt) {
        pauseAt = this.at + STEP_LENGTH;
        yield;
      }
      const holder = open.at(-1);
      if (typeof holder === 'object') this.field(holder);
      const sign = this.peek();
      if (sign === '{' || sign === '[') {
        if (open.length === MOST_DEPTH)
          throw new LimitExceededException(`${this.source} is nested more than ${MOST_DEPTH} deep.`);
        this.weigh(WEIGHTS.container);
        this.at++;
        if (!this.take(sign === '{' ? '}' : ']')) {
          open.push(sign === '{' ? { names: new Set(), layout: 0 } : 'list');
          continue;
        }
      } else if (sign === '"') {
        this.string();
        this.weigh(WEIGHTS.string);
      } else this.scalar();
      while (open.length > 0 && !this.take(',')) {
        const closer = open.pop() === 'list' ? ']' : '}';
        if (!this.take(closer)) this.malformed(`${this.peek() === undefined ? closer : 'comma'} expected`);
      }
    } while (open.length > 0);
    if (this.peek() !== undefined) this.malformed('end of file expected');
    return this.weight;
  }

  private field(holder: Fields): void {
    if (this.peek() !== '"') this.malformed('property name expected');
    const start = this.at;
    this.string();
    const written = this.text.slice(start + 1, this.at - 1);
    const name = written.includes('\\') ? (JSON.parse(`"${written}"`) as string) : written;
    if (holder.names.has(name)) this.fail(`the field "${shortened(name)}" is there twice`, start);
    holder.names.add(name);
    for (let index = start; index < this.at; index++)
      holder.layout = Math.imul(holder.layout ^ this.text.charCodeAt(index), 16_777_619);
    const isFamiliar = this.layouts.has(holder.layout) && !/^\d+$/.test(name);
    this.layouts.add(holder.layout);
    this.weigh(WEIGHTS.field + (isFamiliar ? 0 : WEIGHTS.layout));
    if (!this.take(':')) this.malformed('colon expected');
  }

  private string(): void {
    this.at++;
    // It is matched in parts, since each repetition takes room on the matcher's stack.
    while (this.text[this.at] !== '"') {
      if (this.skip(STRING_PART)) continue;
      const sign = this.text[this.at] ?? '\n';
      if (sign === '\\') this.malformed('invalid escape character');
      this.malformed(/[\r\n]/.test(sign) ? 'unexpected end of string' : 'invalid character');
    }
    this.at++;
  }

  private scalar(): void {
    const start = this.at;
    if (!this.skip(SCALAR)) this.malformed('value expected');
    const literal = this.text.slice(start, this.at);
    if (/\d/.test(literal) && !survivesParsing(literal)) {
      const change = `the number ${shortened(literal)} would become ${Number(literal)}`;
      this.fail(`${change}. Send it as text, in quotes`, start);
    }
    this.weigh(WEIGHTS.scalar);
  }

  private skip(pattern: RegExp): boolean {
    const start = (pattern.lastIndex = this.at);
    if (pattern.test(this.text)) this.at = pattern.lastIndex;
    return this.at > start;
  }

  private peek(): string | undefined {
    if (this.text.charCodeAt(this.at) <= 32) this.skip(SPACE);
    return this.text[this.at];
  }

  private take(sign: string): boolean {
    if (this.peek() !== sign) return false;
    this.at++;
    return true;
  }

  private weigh(weight: number): void {
    if ((this.weight += weight) > this.mostWeight) throw tooHeavy(this.source, 'values', this.mostWeight);
  }

  private malformed(complaint: string): never {
    this.fail(`this is not valid JSON (${complaint})`, this.at);
  }

  private fail(complaint: string, at: number): never {
    let [line, lineStart] = [1, 0];
    for (let index = 0; index < at; index++) {
      const sign = this.text[index];
      if (sign !== '\n' && (sign !== '\r' || this.text[index + 1] === '\n')) continue;
      line++;
      lineStart = index + 1;
    }
    throw new InvalidInputException(
      `${this.source}, line ${line}, column ${at - lineStart + 1}: ${complaint}.`,
    );
  }
}

function shortened(text: string): string {
  return text.length > 60 ? `${text.slice(0, 59)}…` : text;
}

/** `parseJson` in steps. It also gives the value's weight. */
export function* readingJson(
  bytes: Uint8Array,
  source: string,
  mostWeight = MOST_WEIGHT,
): Stepwise<{ value: unknown; weight: number }> {
  const text = decodeText(bytes, source);
  const weight = yield* new Inspection(text, source, mostWeight).run();
  return { value: JSON.parse(text), weight };
}

/** Reads JSON as editors save it: in UTF-8 or UTF-16, with or without a byte order mark. */
export function parseJson(bytes: Uint8Array, source: string): unknown {
  return atOnce(readingJson(bytes, source)).value;
}
