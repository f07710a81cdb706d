import { expect } from 'chai';
import { expressions } from '../../../src/formats/expressions/language.js';

export const NOW = '2026-06-01T22:30:00.000Z';

/** Variables whose names start with `due` are `date` elements. */
export function scopeOf(values = {}, meter = { spent: 0 }) {
  return {
    names: Object.keys(values),
    valueOf: (name) => (Object.hasOwn(values, name) ? values[name] : undefined),
    isDate: (name) => name.startsWith('due'),
    now: NOW,
    businessKey: 'CLM-1',
    meter,
  };
}

export const evaluate = (expression, values = {}) => expressions.evaluate(expression, scopeOf(values));

/** Checks a table of expressions and their values. */
export function expectValues(table, values = {}) {
  const actual = Object.keys(table).map((expression) => {
    expressions.inspect(expression, Object.keys(values));
    return [expression, evaluate(expression, values)];
  });
  expect(Object.fromEntries(actual)).to.deep.equal(table);
}

/** Checks a table of expressions and the messages that `attempt` throws for them. */
export function expectErrors(table, attempt) {
  for (const [expression, message] of Object.entries(table)) {
    expect(() => attempt(expression), expression.slice(0, 100)).to.throw(message);
  }
}
