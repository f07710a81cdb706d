import type { ExpressionLanguage, Scope } from '../../domain/process/expressions.js';
import type { Values } from '../../domain/process/model.js';
import { feel } from './feel.js';

function valuesIn(scope: Scope): Values {
  return Object.fromEntries(scope.names.map((name) => [name, scope.valueOf(name) ?? null]));
}

export const expressions: ExpressionLanguage = {
  inspect: (expression, known) => ({ reads: feel.variables(expression, known) }),
  evaluate: (expression, scope) => feel.evaluate(expression, valuesIn(scope)),
  holds: (expression, scope) => feel.holds(expression, valuesIn(scope)),
};
