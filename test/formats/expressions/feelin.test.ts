import { expect } from 'chai';
import fc from 'fast-check';
import * as feelin from 'feelin';
import { evaluate } from './scope.js';

// Stored conditions were written for feelin. Whole numbers and like types keep clear of the results that differ
// on purpose, which feel.test.ts has.
const values = {
  a: 3,
  'b c': -2,
  'd-e': 0,
  none: null,
  yes: true,
  word: 'Ab c',
  day: '2026-03-01',
  list: [4, 1, 4],
  who: { age: 7, 'first name': 'Ada', pets: [{ legs: 4 }, { legs: 2 }] },
};

/** Each capital after a `%` is a hole for an expression of that type. */
const FORMS = {
  N: `0; 1; 7; a; b c; d-e; who.age; none; who.x; -a; -2; %N + %N; %N - %N; %N * %N; (%N); -(%N); -a ** 2; 2 ** 3 ** 2;
    a / 4; a / 0; abs(%N); floor(%N); ceiling(%N); decimal(%N, 0); modulo(%N, 3); count(%L); sum(%L); min(%L);
    max(%N, %N); string length(%S); number("12"); (if %B then %N else %N); %D.year; day of year(%D); abs(n: %N);
    get value(who, "age"); /* note */ 2`,
  S: `"a"; ""; "q\\"\\u00e9\\n"; word; who.first name; %S + %S; string(%L); string(%D); upper case(%S); lower case(%S);
    substring(%S, 2); substring(%S, -2, 1); substring before(%S, %S); substring after(%S, %S); day of week(%D)`,
  L: 'list; []; [%N]; [%N, %N]; who.pets.legs; index of(list, %N)',
  D: 'date(day); date("2026-01-31"); @"2025-12-29"; date(2026, 2, 3); (%D + duration("P1M")); (%D - @"P3D")',
  B: `true; false; yes; none; %N < %N; %N >= %N; %N = %N; %N != %N; %S = %S; %S < %S; %D <= %D; %D = %D; %N = null;
    %B and %B; %B or %B; not(%B); (%B); (%N between %N and %N); (%N in (%N, %N)); (%N in [%N..%N]); (%N in (1..%N]);
    (%N in ]1..7[); (%N in (< %N, > %N)); (%N in %L); (%N in (%N)); (%D in [%D..%D]); contains(%S, %S); starts with(%S, %S);
    ends with(%S, %S); list contains(%L, %N); odd(%N); even(%N); all(%B, %B); any([%B, %B]); [%N] = 7; (%S = %N);
    (some x in %L satisfies x > %N); (every x in %L satisfies x != %N or %B); (if %B then %B else %B);
    (%D - %D > duration("P30D")); time("10:00:00") < time("11:00:00"); who = who`,
};

function generate(type, depth, pick) {
  const forms = FORMS[type].split(/;\s+/).filter((form) => depth > 0 || !form.includes('%'));
  return forms[pick() % forms.length].replace(/%([A-Z])/g, (_hole, inner) =>
    generate(inner, depth - 1, pick),
  );
}

describe('FEEL beside feelin', () => {
  it('gives the same values', () => {
    const runs = Number(process.env.FEEL_RUNS ?? 300);
    const choices = fc.sample(fc.noBias(fc.array(fc.nat(), { minLength: 80, maxLength: 80 })), {
      seed: 12,
      numRuns: runs,
    });
    let compared = 0;
    const differences = choices.flatMap((numbers) => {
      const expression = generate('BBNS'[numbers.pop() % 4], 3, () => numbers.pop() ?? 0);
      let theirs;
      try {
        theirs = JSON.stringify(feelin.evaluate(expression, values).value);
      } catch {
        return [];
      }
      compared++;
      const ours = JSON.stringify(evaluate(expression, values));
      return ours === theirs ? [] : [`${expression} is ${ours}, not ${theirs}`];
    });
    expect(differences).to.deep.equal([]);
    expect(compared).to.be.above(0.9 * runs);
  });
});
