import { expect } from 'chai';
import { localSession } from '../../src/composition/options.js';
import { dictionary, json } from '../../src/messages/rules.js';
import { readShape, shapeOf } from '../../src/messages/shape.js';
import { failure } from '../support/failure.js';

describe("a caller's objects", () => {
  const shape = shapeOf('Holder', { values: dictionary(json) });
  const read = (values) => readShape(shape, { values }, 'input').values;
  class Secret {
    #amount = 5;
    amountOf() {
      return this.#amount;
    }
  }
  class Money extends Secret {
    currency = 'EUR';
    get amount() {
      return this.amountOf();
    }
  }

  it('keep their getters, what they inherit, and what toJSON gives', () => {
    const money = { currency: 'EUR', amount: 5 };
    expect(read(new Money())).to.deep.equal(money);
    expect(read(new Map([['price', new Money()]]))).to.deep.equal({ price: money });
    expect(read({ a: Object.create({ b: 1 }), c: Object.create(null) })).to.deep.equal({
      a: { b: 1 },
      c: {},
    });
    expect(read({ a: Object.assign(new Secret(), { toJSON: () => '5 EUR' }) })).to.deep.equal({ a: '5 EUR' });
  });

  it('are refused where their content would be lost', async () => {
    for (const value of [new Secret(), new Set([1]), new Map([[1, 2]])]) {
      await failure(() => read(value), 'INVALID_INPUT', /values must be an object/);
      await failure(() => read({ a: [value] }), 'INVALID_INPUT', /values.a must be JSON/);
    }
  });

  it('never leave a session with every role by being overlooked', async () => {
    await failure(() => localSession('bob', new Map([['roles', ['reader']]])), 'INVALID_INPUT');
    expect(localSession('bob', Object.create({ roles: ['reader'] })).roles).to.deep.equal(['reader']);
  });
});
