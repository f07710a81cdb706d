import { Scanner } from '../scanner.js';

export type Node =
  | { kind: 'literal'; value: null | boolean | number | string }
  | { kind: 'name'; name: string }
  | { kind: 'text' | 'list'; items: Node[] }
  | { kind: 'map'; entries: [Node, Node][] }
  | { kind: 'unary'; operator: string; operand: Node }
  /** Operators of one rank lie flat, so that a long sum is no deep tree. */
  | { kind: 'binary'; first: Node; rest: [string, Node][] }
  | { kind: 'choice'; condition: Node; then: Node; otherwise: Node }
  | { kind: 'property'; target: Node; key: Node }
  | { kind: 'method'; target: Node; name: string; values: Node[] }
  | { kind: 'function'; name: string; values: Node[] };

const PART = String.raw`[\p{ID_Continue}$]`;
const token = (signs: string, words: string) => new RegExp(`${signs}|(?:${words})(?!${PART})`, 'uy');

/** From the loosest to the tightest. */
const BINARY = [
  token(String.raw`\|\|`, 'or'),
  token('&&', 'and'),
  token('[=!]=', 'eq|ne'),
  token('[<>]=?', 'lt|gt|le|ge'),
  /\+=/y,
  /\+(?!=)|-/y,
  token('[*/%]', 'div|mod'),
];
const UNARY = token('[-!]', 'not|empty');
const SIGNS = new Map(
  Object.entries({
    or: '||',
    and: '&&',
    eq: '==',
    ne: '!=',
    lt: '<',
    gt: '>',
    le: '<=',
    ge: '>=',
    div: '/',
    mod: '%',
    not: '!',
  }),
);
const NAME = new RegExp(String.raw`[\p{ID_Start}_$]${PART}*`, 'uy');
const PREFIXED_FUNCTION = /(?:variables|vars|var|fn):\w+(?=\s*\()/y;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?/y;
const STRING = /"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'/y;
const CONSTANTS = new Map(Object.entries({ true: true, false: false, null: null }));

export const literal = (value: null | boolean | number | string): Node => ({ kind: 'literal', value });

class Parser {
  constructor(private readonly scanner: Scanner) {}

  expression(): Node {
    const { scanner } = this;
    const level = scanner.descend();
    const condition = this.binary(0);
    if (!scanner.take('?')) return scanner.ascend(level, condition);
    const then = this.expression();
    scanner.expect(':');
    return scanner.ascend(level, { kind: 'choice', condition, then, otherwise: this.expression() });
  }

  private operator(pattern: RegExp): string | undefined {
    const found = this.scanner.take(pattern);
    return found && (SIGNS.get(found) ?? found);
  }

  private binary(rank: number): Node {
    const operators = BINARY[rank];
    if (!operators) return this.operand();
    const first = this.binary(rank + 1);
    const rest: [string, Node][] = [];
    for (let operator; (operator = this.operator(operators));) rest.push([operator, this.binary(rank + 1)]);
    return rest.length > 0 ? { kind: 'binary', first, rest } : first;
  }

  private operand(): Node {
    const { scanner } = this;
    const level = scanner.descend();
    const operator = this.operator(UNARY);
    if (operator) return scanner.ascend(level, { kind: 'unary', operator, operand: this.operand() });
    for (let target = this.primary(); ; scanner.descend()) {
      let key: Node;
      if (scanner.take('.')) key = literal(scanner.expect(NAME));
      else if (scanner.take('[')) {
        key = this.expression();
        scanner.expect(']');
      } else return scanner.ascend(level, target);
      target =
        key.kind === 'literal' && scanner.take('(')
          ? { kind: 'method', target, name: String(key.value), values: this.list(')') }
          : { kind: 'property', target, key };
    }
  }

  private list(close: string): Node[] {
    return this.scanner.list(close, () => this.expression());
  }

  private primary(): Node {
    const { scanner } = this;
    const number = scanner.take(NUMBER);
    if (number) return literal(scanner.number(number));
    const string = scanner.take(STRING);
    if (string) return literal(string.slice(1, -1).replace(/\\(["'\\])/g, '$1'));
    if (scanner.take('[')) return { kind: 'list', items: this.list(']') };
    if (scanner.take('{')) return { kind: 'map', entries: scanner.list('}', () => this.entry()) };
    if (scanner.take('(')) {
      const inner = this.expression();
      scanner.expect(')');
      return inner;
    }
    if (SIGNS.has(scanner.peek(NAME) ?? '')) scanner.fail();
    const name = scanner.take(PREFIXED_FUNCTION) ?? scanner.expect(NAME);
    const constant = CONSTANTS.get(name);
    if (constant !== undefined) return literal(constant);
    return scanner.take('(') ? { kind: 'function', name, values: this.list(')') } : { kind: 'name', name };
  }

  private entry(): [Node, Node] {
    const key = this.expression();
    this.scanner.expect(':');
    return [key, this.expression()];
  }
}

/** Text with `${…}` or `#{…}` in it. One of these alone keeps the type of its value. */
export function parseEl(text: string): Node {
  const scanner = new Scanner(text, 'Jakarta EL', /\s+/y);
  const parser = new Parser(scanner);
  const opening = /\\?[$#]\{/g;
  const items: Node[] = [];
  const embedded: Node[] = [];
  let around = '';
  const keep = (plain: string) => {
    around += plain;
    if (plain) items.push(literal(plain));
  };
  for (let match; (match = opening.exec(text)); opening.lastIndex = scanner.position) {
    keep(text.slice(scanner.position, match.index));
    scanner.position = opening.lastIndex;
    if (match[0].startsWith('\\')) keep(match[0].slice(1));
    else {
      const node = parser.expression();
      scanner.expect('}');
      items.push(node);
      embedded.push(node);
    }
  }
  keep(text.slice(scanner.position));
  const [only] = embedded;
  return only && embedded.length === 1 && around.trim() === '' ? only : { kind: 'text', items };
}
