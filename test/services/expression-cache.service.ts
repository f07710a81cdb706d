import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { expressions } from '../../src/formats/expressions/language.js';

function heapInUse() {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
  return process.memoryUsage().heapUsed;
}

describe('the cache of expressions', () => {
  it('stays small when their trees are far larger than their texts', () => {
    const before = heapInUse();
    for (let n = 0; n < 60; n++) expressions.inspect(`[${'[1],'.repeat(4500)}${n}]`, []);
    expect(heapInUse() - before).to.be.below(20 * 1024 * 1024);
  });
});
