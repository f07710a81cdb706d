import { LRUCache } from 'lru-cache';
import { messageOf } from '../../domain/errors.js';
import { excerpt } from '../../domain/json.js';
import type { Expression, ExpressionLanguage, Scope } from '../../domain/process/model/expressions.js';
import { weightOf } from '../../domain/weight.js';
import { toBoolean } from './el/coercion.js';
import { evaluateEl } from './el/interpreter.js';
import { parseEl } from './el/parser.js';
import { ENGINE_NAMES, resolve } from './el/resolution.js';
import { Interpreter } from './feel/interpreter.js';
import { parseFeel } from './feel/parser.js';
import { readsOfFeel } from './feel/reads.js';
import { isAmbiguous } from './feel/tokens.js';
import { toJson } from './result.js';
import { describe, type Value } from './values.js';
import { Work } from './work.js';

const MOST_CHARACTERS = 20_000;
const EMBEDDED = /[$#]\{/;

/** Whether the text has `${…}` or `#{…}` other than in a string or comment of a FEEL expression. */
export function isJakartaEl(text: string): boolean {
  if (!EMBEDDED.test(text)) return false;
  if (text.length > MOST_CHARACTERS || /^\s*[$#]\{/.test(text)) return true;
  // With an equals sign the author meant FEEL, and should hear of its mistakes as such.
  if (/^\s*=/.test(text) && !EMBEDDED.test(text.replace(/"(?:[^"\\]|\\[^])*"?/g, ''))) return false;
  try {
    parseFeel(text, []);
    return false;
  } catch {
    return true;
  }
}

interface Program {
  /** The heap that its tree takes, which may be a hundred times its text. */
  weight: number;
  isEl: boolean;
  inspect(known: string[]): Omit<Expression, 'expression'>;
  run(scope: Scope, work: Work): Value;
}

function compile(expression: string, names: string[]): Program {
  if (isJakartaEl(expression)) {
    const { root, ...found } = resolve(parseEl(expression), names);
    return {
      weight: weightOf([root, found]),
      isEl: true,
      inspect: () => structuredClone(found),
      run: (scope, work) => evaluateEl(root, scope, work),
    };
  }
  const root = parseFeel(expression, names);
  return {
    weight: weightOf([root]),
    isEl: false,
    inspect: (known) => readsOfFeel(root, known),
    run: (scope, work) => new Interpreter(scope, work).evaluate(root),
  };
}

const programs = new LRUCache<string, Program>({
  max: 5000,
  maxSize: 32 * 1024 * 1024,
  sizeCalculation: ({ weight }, key) => weight + 2 * key.length,
});

function programFor(expression: string, known: string[]): Program {
  if (expression.length > MOST_CHARACTERS) throw new Error(`it has more than ${MOST_CHARACTERS} characters`);
  const names = known.filter(
    (name) => (isAmbiguous(name) || ENGINE_NAMES.includes(name)) && expression.includes(name),
  );
  const key = JSON.stringify(names) + expression;
  let program = programs.get(key);
  if (!program) programs.set(key, (program = compile(expression, names)));
  return program;
}

function quote(expression: string): string {
  return `\`${expression.length > 200 ? `${expression.slice(0, 199)}…` : expression}\``;
}

function run<T>(expression: string, scope: Scope, finish: (value: Value, work: Work, isEl: boolean) => T): T {
  const work = new Work(scope.meter);
  try {
    work.charge(10);
    const program = programFor(expression, scope.names);
    return finish(program.run(scope, work), work, program.isEl);
  } catch (cause) {
    throw new Error(`${quote(expression)} failed: ${messageOf(cause).replace(/\.$/, '')}.`, { cause });
  }
}

/** FEEL and Jakarta EL, told apart by their text. */
export const expressions: ExpressionLanguage = {
  inspect: (expression, known) => programFor(expression, known).inspect(known),

  evaluate: (expression, scope) => run(expression, scope, toJson),

  holds(expression, scope) {
    const { value, hint } = run(expression, scope, (result, work, isEl) => ({
      value: isEl ? toBoolean(result) : result,
      hint: work.hint,
    }));
    if (typeof value === 'boolean') return value;
    const shown = typeof value === 'object' ? describe(value) : excerpt(value);
    const reason = value === null && hint ? ` (${hint})` : '';
    throw new Error(`${quote(expression)} gave ${shown} instead of true or false${reason}.`);
  },
};
