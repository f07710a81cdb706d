import { expect } from 'chai';
import { fitsType } from '../../../src/domain/values.js';
import { expressions } from '../../../src/formats/expressions/language.js';
import { EVALUATION_BUDGET, METER_BUDGET } from '../../../src/formats/expressions/work.js';
import { evaluate, expectErrors, expectValues, scopeOf } from './scope.js';

describe('the budget of an expression', () => {
  const list = Array.from({ length: 100_000 }, (_, n) => n);
  const values = { n: 100_000_000, list, text: 'a'.repeat(50_000) };
  const doubled = (seed, twice, times = 60) =>
    `(for i in 1..${times} return if i = 1 then ${seed} else ${twice.replaceAll('x', 'partial[-1]')})[-1]`;
  const shared = doubled('[1]', '[x, x]');

  it('fails a vast range, though its first match comes early', () =>
    expect(() => evaluate('some i in [1..n] satisfies i * i = n', values)).to.throw(
      '`some i in [1..n] satisfies i * i = n` failed: it passed its budget of 3,000,000 steps.',
    ));

  it('stops each way to burn time or memory', () => {
    const burners = [
      doubled('"ab"', 'x + x'),
      doubled('[1]', 'concatenate(x, x)'),
      'count(for i in list, j in list return 1)',
      'every x in list satisfies x <= sum(list)',
      'count(sort(list, function(a, b) count(reverse(list)) > a))',
      `flatten(${shared})`,
      `distinct values(${shared})`,
      `${shared} = ${shared}`,
      `string(${shared})`,
      `${shared}.a`,
      'string join(for i in 1..9999 return "", text)',
      'replace(text, "a*b|a", "")',
      'replace(text, ".+", replace(text, "a", "\\\\$0"))',
      'matches(text, "(a?){1000}b")',
      'for i in list return duration("P1D") * i',
      '${' + 'text += '.repeat(100) + '1}',
    ];
    // A meter that is nearly used up keeps this test short.
    const attempt = (expression) =>
      expressions.evaluate(expression, scopeOf(values, { spent: METER_BUDGET - 300_000 }));
    expectErrors(Object.fromEntries(burners.map((expression) => [expression, /budget of/])), attempt);
  });

  it('stops recursion, vast numbers and vast results', () =>
    expectErrors(
      {
        '(function(f) f(f))(function(f) f(f))': /budget of 600 nested levels/,
        '{f: function(x) 1 in (f), r: f(1)}': /budget of 600 nested levels/,
        '{f: function(a, b) sort([1, 2], f), r: f(1, 2)}': /budget of 600 nested levels/,
        [`flatten(${doubled('[1]', '[x]', 700)})`]: /budget of 600 nested levels/,
        '9 ** 999999999': /budget of size/,
        'for i in 1..21 return text': /budget of 1048576 bytes/,
        [doubled('[1]', '[x]', 65)]: /budget of 64 nested levels/,
      },
      (expression) => evaluate(expression, values),
    ));

  it('takes a linear pass over a large value, and a pattern that would backtrack', () =>
    expectValues(
      {
        'every x in list satisfies x >= 0': true,
        'sum(list)': 4_999_950_000,
        'count(distinct values(for i in 1..3000 return {a: modulo(i, 2000)}))': 2000,
        'matches(text + "!", "^(a+)+$")': false,
      },
      values,
    ));

  it('is shared by the evaluations on one meter', () => {
    const meter = { spent: 0 };
    const run = (expression) => expressions.evaluate(expression, scopeOf({ ...values, i: 1 }, meter));
    for (const expression of ['i + 1', 'i < n', '${i < n}']) run(expression);
    expect(meter.spent).to.be.within(1, EVALUATION_BUDGET / 10_000);
    const vast = () => run('for i in 1..n return i');
    expect(vast).to.throw('its budget');
    expect(run('i + 1')).to.equal(2);
    expect(vast).to.throw('its budget');
    expect(vast).to.throw('joint budget');
    expect(() => run('1')).to.throw('joint budget of 9,000,000 steps.');
  });

  it('gives times that a `date` element takes', () => {
    const times = evaluate('[now(), today(), now() + @"PT0.5S", @"1880-01-01T00:00:00@Europe/Berlin"]');
    expect(times.filter((time) => !fitsType(time, 'date'))).to.deep.equal([]);
  });
});
