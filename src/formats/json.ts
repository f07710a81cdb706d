import { printParseErrorCode, visit } from 'jsonc-parser';
import { InvalidInputException, LimitExceededException } from '../domain/errors.js';
import { MAX_NESTING } from '../domain/limits.js';
import { decodeText } from './text.js';

/** A choice takes four levels of JSON for one of nesting, and a value may lie at the bottom. */
const MOST_DEPTH = 4 * MAX_NESTING + 100;

/** Goes through the text once for what `JSON.parse` lets pass, or reports without its line. */
function inspect(text: string, source: string): void {
  const keys: Set<string>[] = [];
  const fail = (line: number, column: number, complaint: string): never => {
    throw new InvalidInputException(`${source}, line ${line + 1}, column ${column + 1}: ${complaint}.`);
  };
  const enter = (): void => {
    if (keys.push(new Set()) <= MOST_DEPTH) return;
    throw new LimitExceededException(`${source} is nested more than ${MOST_DEPTH} deep.`);
  };
  const leave = (): void => void keys.pop();
  visit(
    text,
    {
      onObjectBegin: enter,
      onArrayBegin: enter,
      onObjectEnd: leave,
      onArrayEnd: leave,
      onObjectProperty(key, _offset, _length, line, column) {
        if (keys.at(-1)?.has(key)) fail(line, column, `the field "${key}" is there twice`);
        keys.at(-1)?.add(key);
      },
      onError(code, _offset, _length, line, column) {
        const words = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
        fail(line, column, `this is not valid JSON (${words.toLowerCase()})`);
      },
    },
    { disallowComments: true },
  );
}

/** Reads JSON as editors save it: in UTF-8 or UTF-16, with or without a byte order mark. */
export function parseJson(bytes: Uint8Array, source: string): unknown {
  const text = decodeText(bytes, source);
  inspect(text, source);
  return JSON.parse(text);
}
