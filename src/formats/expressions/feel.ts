import { evaluate, parseExpression } from 'feelin';
import { messageOf } from '../../domain/errors.js';
import { excerpt, type Json } from '../../domain/json.js';
import type { Values } from '../../domain/process/model.js';

type SyntaxNode = ReturnType<typeof parseExpression>['topNode'];

// A condition runs inside a decision, so it must be pure and quick. What can loop, recurse, backtrack or read
// the clock is left out.
const BARRED_SYNTAX = new Map([
  ['ForExpression', '"for" is not allowed'],
  ['FunctionDefinition', 'functions cannot be defined'],
  ['FilterExpression', 'filters are not allowed; use "some" or "every"'],
  ['Context', 'contexts cannot be built'],
  ['InstanceOfExpression', '"instance of" is not allowed'],
]);

const FUNCTIONS = new Set(
  `not, number, string, substring, string length, upper case, lower case, substring before, substring after, contains,
  starts with, ends with, list contains, count, min, max, sum, mean, all, any, index of, decimal, floor, ceiling, abs,
  modulo, sqrt, odd, even, get value, day of week, day of year, week of year, month of year`.split(/,\s+/),
);

function childrenOf(node: SyntaxNode): SyntaxNode[] {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children;
}

/** Collects the free variables of an expression, and throws at anything outside the safe part of FEEL. */
class Inspection {
  readonly variables = new Set<string>();
  /** The variables whose items "some" or "every" visits, and those that it uses anew for each item. */
  readonly iterated = new Set<string>();
  readonly perItem = new Set<string>();

  constructor(private readonly source: string) {}

  visit(node: SyntaxNode, bound?: string): void {
    if (node.type.isError) throw new Error(`it is not valid FEEL at character ${node.from + 1}`);
    const barred = BARRED_SYNTAX.get(node.name);
    if (barred) throw new Error(barred);
    let children = childrenOf(node);
    if (node.name === 'VariableName' && this.textOf(node) !== bound) {
      this.variables.add(this.textOf(node));
      if (bound !== undefined) (bound === '' ? this.iterated : this.perItem).add(this.textOf(node));
    }
    if (node.name === 'SimplePositiveUnaryTest' && node.parent?.name === 'Comparison') {
      throw new Error('it has two comparison signs in a row; FEEL compares with a single =');
    }
    if (node.name === 'FunctionInvocation') {
      const name = this.textOf(children[0]);
      if (!FUNCTIONS.has(name)) throw new Error(`the function "${name}" is not available`);
      children = children.slice(1);
    }
    if (node.name === 'QuantifiedExpression') return this.visitQuantified(node, bound);
    for (const child of children) this.visit(child, bound);
  }

  private visitQuantified(node: SyntaxNode, bound?: string): void {
    const [only, ...more] = node.getChild('InExpressions')?.getChildren('InExpression') ?? [];
    const list = only?.getChild('IterationContext');
    if (!list || bound !== undefined || more.length > 0 || list.getChild('..')) {
      throw new Error('"some" and "every" take one list, and cannot be nested');
    }
    for (const child of childrenOf(node)) {
      if (child.name === 'InExpressions') this.visit(list, '');
      else this.visit(child, this.textOf(only?.getChild('Name')));
    }
  }

  private textOf(node?: SyntaxNode | null): string {
    return node ? this.source.slice(node.from, node.to).replace(/\s+/g, ' ') : '';
  }
}

/** BPMN tools write a FEEL expression with a leading equals sign. */
function sourceOf(expression: string): string {
  return expression.replace(/^\s*=/, '');
}

function inspect(expression: string, known: string[]): Inspection {
  const source = sourceOf(expression);
  const { topNode } = parseExpression(
    source,
    Object.fromEntries(known.map((name) => [name, null])),
    undefined,
  );
  if (childrenOf(topNode).every(({ name }) => name.endsWith('Comment'))) throw new Error('it is empty');
  const inspection = new Inspection(source);
  inspection.visit(topNode);
  return inspection;
}

/** The size of a list times that of what each of its items is compared with. */
const MOST_WORK = 100_000_000;

function requireLittleWork(expression: string, values: Values): void {
  if (!expression.includes('satisfies')) return;
  const { iterated, perItem } = inspect(expression, Object.keys(values));
  const sizeOf = (names: Set<string>) =>
    expression.length + JSON.stringify([...names].map((name) => values[name])).length;
  if (sizeOf(iterated) * sizeOf(perItem) > MOST_WORK)
    throw new Error('its values are too large for "some" or "every"');
}

/** Conditions in FEEL, the expression language of DMN. */
export const feel = {
  evaluate: (expression: string, values: Values) => evaluate(sourceOf(expression), values).value as Json,
  variables: (expression: string, known: string[]) => [...inspect(expression, known).variables],

  holds(expression: string, values: Values) {
    let outcome;
    try {
      requireLittleWork(expression, values);
      outcome = evaluate(sourceOf(expression), values);
    } catch (cause) {
      throw new Error(`\`${expression}\` failed: ${messageOf(cause)}`, { cause });
    }
    if (typeof outcome.value === 'boolean') return outcome.value;
    const hint = outcome.warnings[0] ? ` (${outcome.warnings[0].message})` : '';
    throw new Error(`\`${expression}\` gave ${excerpt(outcome.value)} instead of true or false${hint}.`);
  },
};
