import type { Scope } from '../../../domain/process/model/expressions.js';
import { contextOf, describe, variablesOf, type Value } from '../values.js';
import type { Work } from '../work.js';
import { isEmpty, operate, toBoolean, toNumber, toText } from './coercion.js';
import { FUNCTIONS } from './functions.js';
import { methodFor, METHODS, propertyOf } from './methods.js';
import type { Node } from './parser.js';

/** Evaluates a tree that `resolve` has checked. */
export function evaluateEl(root: Node, scope: Scope, work: Work): Value {
  const variable = variablesOf(scope);

  function combine(left: Value, [operator, right]: [string, Node]): Value {
    if (operator === '&&') return toBoolean(left) && toBoolean(evaluate(right));
    if (operator === '||') return toBoolean(left) || toBoolean(evaluate(right));
    return operate(operator, left, evaluate(right), work);
  }

  function evaluate(node: Node): Value {
    work.charge(2);
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'name':
        return variable(node.name);
      case 'text':
        return node.items.map((item) => toText(evaluate(item), work)).join('');
      case 'list':
        return node.items.map(evaluate);
      case 'map':
        return contextOf(
          node.entries.map(([key, value]) => [toText(evaluate(key), work), evaluate(value)]),
          work,
        );
      case 'unary': {
        const value = evaluate(node.operand);
        if (node.operator === 'empty') return isEmpty(value, work);
        return node.operator === '!' ? !toBoolean(value) : 0 - toNumber(value, work);
      }
      case 'binary':
        return node.rest.reduce(combine, evaluate(node.first));
      case 'choice':
        return evaluate(toBoolean(evaluate(node.condition)) ? node.then : node.otherwise);
      case 'property': {
        const target = evaluate(node.target);
        return target === null ? null : propertyOf(target, evaluate(node.key), work);
      }
      case 'function':
        work.charge(10);
        return FUNCTIONS.get(node.name)?.call(node.values.map(evaluate), { scope, work, variable }) ?? null;
      case 'method': {
        const target = evaluate(node.target);
        // By the specification a call on null gives null. A getter fails instead: its target is likely a bean.
        if (target === null && METHODS.has(node.name)) return null;
        const result = methodFor(node.name)?.call(target, node.values.map(evaluate), work);
        if (result !== undefined) return result;
        const subject =
          node.target.kind === 'name'
            ? `${node.target.name} is ${describe(target)}, which`
            : describe(target);
        throw new Error(`${subject} has no method ${node.name}()`);
      }
    }
  }

  return evaluate(root);
}
