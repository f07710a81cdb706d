import { expect } from 'chai';
import { CreateBranch } from '../../src/commands/catalogue.js';
import { localSession } from '../../src/composition/options.js';
import { dictionary, json } from '../../src/messages/rules.js';
import { readShape, shapeOf } from '../../src/messages/shape.js';
import { openApp } from '../support/app.js';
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

  it('keep their getters as messages, options and log entries', async () => {
    const { app, s } = await openApp();
    const withGetters = (fields) =>
      Object.create(
        Object.defineProperties(
          {},
          Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, { get: () => value }])),
        ),
      );
    expect(new CreateBranch(withGetters({ comment: 'kept' })).comment).to.equal('kept');
    await app.templates.deploy(s, { name: 'Order', flow: [{ step: 'Pack' }] });
    const { id } = await app.instances.start(s, 'Order', withGetters({ businessKey: 'A-1' }));
    expect((await app.instances.get(s, id)).businessKey).to.equal('A-1');
    await failure(app.instances.start(s, 'Order', new Secret()), 'INVALID_INPUT');
    await failure(
      () => app.workers.register('w', () => ({}), withGetters({ attempts: -1 })),
      'INVALID_INPUT',
    );
    const log = await app.logs.createLog(s, { name: 'doses', columns: [{ name: 'mg', type: 'integer' }] });
    await failure(log.write(s, withGetters({ mg: 'many' })), 'INVALID_INPUT', /mg/);
  });

  it('never leave a session with every role by being overlooked', async () => {
    await failure(() => localSession('bob', new Map([['roles', ['reader']]])), 'INVALID_INPUT');
    expect(localSession('bob', Object.create({ roles: ['reader'] })).roles).to.deep.equal(['reader']);
  });
});
