import { expect } from 'chai';
import { feel } from '../../src/formats/expressions/feel.js';

describe('FEEL conditions', () => {
  const values = { 'order total': 12, items: [{ price: 4 }], who: { name: 'Ada' }, day: '2026-03-01' };
  const usable = {
    '= order total between 10 and 20': ['order total'],
    'some item in items satisfies item.price > 3': ['items'],
    'starts with(who.name, "A") and not(order total in (1, 2))': ['who', 'order total'],
    'date(day) > date("2026-01-01")': ['day'],
  };
  for (const [expression, variables] of Object.entries(usable)) {
    it(`read and evaluate ${expression}`, () => {
      expect(feel.variables(expression, Object.keys(values))).to.deep.equal(variables);
      expect(feel.holds(expression, values)).to.equal(true);
    });
  }

  it('fail rather than take quadratic time', () => {
    const list = Array.from({ length: 20_000 }, (_, n) => n);
    expect(() => feel.holds('every x in list satisfies x <= sum(list)', { list })).to.throw(/too large/);
    expect(feel.holds('every x in list satisfies x >= 0', { list })).to.equal(true);
  });

  const refused = {
    'now() > day': /"now" is not available/,
    'matches(day, "(a+)+$")': /"matches" is not available/,
    'count(for i in 1..999999999 return i) > 0': /"for"/,
    'some i in 1..999999999 satisfies i < 0': /one list/,
    'some a in items satisfies some b in items satisfies a = b': /cannot be nested/,
    '(function(f) f(f))(1)': /function/,
    'day == 1': /single =/,
    'day >': /not valid FEEL/,
    ' ': /FEEL|empty/,
  };
  for (const [expression, message] of Object.entries(refused)) {
    it(`refuse ${expression}`, () =>
      expect(() => feel.variables(expression, Object.keys(values))).to.throw(message));
  }
});
