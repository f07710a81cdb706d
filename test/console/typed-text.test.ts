import { expect } from 'chai';
import { valueOf } from '../../console/src/parts/typed-text.js';

describe("a value typed into the console's forms", () => {
  const read = (type, text) => valueOf({ name: 'n', type }, text);

  it('is refused if a number in it would be rounded', () => {
    expect(() => read('integer', '9007199254740993')).to.throw(/would become 9007199254740992/);
    expect(() => read('json', '{"id":9007199254740993}')).to.throw(/would become 9007199254740992/);
    expect([read('float', '.50'), read('integer', '1e3'), read('json', '[1]')]).to.deep.equal([
      0.5,
      1000,
      [1],
    ]);
  });
});
