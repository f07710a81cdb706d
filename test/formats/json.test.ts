import { expect } from 'chai';
import fc from 'fast-check';
import { parseJson, readingJson } from '../../src/formats/json.js';
import { failure } from '../support/failure.js';

describe('reading JSON', () => {
  const text = '{\r\n  "name": "Röntgen"\r\n}\r\n';
  const saved = {
    'with a byte order mark': Buffer.from(`\uFEFF${text}`),
    'as UTF-16 LE': Buffer.from(`\uFEFF${text}`, 'utf16le'),
    'as UTF-16 BE': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
    'as UTF-16 without a mark': Buffer.from(text, 'utf16le'),
  };
  for (const [how, bytes] of Object.entries(saved)) {
    it(`takes a file saved ${how}`, () =>
      expect(parseJson(bytes, 'a.json')).to.deep.equal({ name: 'Röntgen' }));
  }

  it('names file and line of what is wrong', async () => {
    const parse = (source, encoding) => () => parseJson(Buffer.from(source, encoding), 'a.json');
    await failure(
      parse('{\r\n"a": 1\r\n"b": 2}'),
      'INVALID_INPUT',
      /a.json, line 3, column 1: .*comma expected/,
    );
    await failure(parse('{"a": 1,\n"a": 2}'), 'INVALID_INPUT', /line 2, .*"a" is there twice/);
    await failure(parse(''), 'INVALID_INPUT', /line 1/);
    await failure(parse(text, 'latin1'), 'INVALID_INPUT', /line 2: this is not UTF-8/);
    await failure(parse('['.repeat(100_000)), 'LIMIT_EXCEEDED');
  });

  const read = (source) => parseJson(Buffer.from(source), 'a.json');

  it('takes and refuses the same syntax as JSON.parse', () => {
    const pieces = [
      ...'{}[],:" \n\t\\-.0\x01',
      '"a"',
      '"\\u00e9\\n"',
      '"\\x"',
      '"b":',
      '1',
      '2.5',
      'true',
      'nul',
      '[]',
      '{}',
    ];
    const damaged = fc
      .tuple(fc.json({ maxDepth: 2 }), fc.nat(), fc.nat(2), fc.constantFrom('', ...pieces))
      .map(([json, at, lost, piece]) => [...json].toSpliced(at % json.length, lost, piece).join(''));
    const jumbled = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(''));
    const agree = (source) => {
      let expected;
      try {
        expected = JSON.parse(source);
      } catch {
        return void expect(() => read(source)).to.throw(/^a.json, line/);
      }
      try {
        expect(read(source)).to.deep.equal(expected);
      } catch (error) {
        expect(error.message).to.match(/is there twice|would become/);
      }
    };
    fc.assert(fc.property(fc.oneof(damaged, jumbled), agree), { numRuns: 500, seed: 1 });
  });

  it('refuses a number that would change, and advises text', async () => {
    const changing = [
      '9007199254740993',
      '-9007199254740993',
      '9.007199254740993e15',
      '1152921504606846976',
      '1e400',
      '1e-400',
      '1.0000000000000001',
      '0.1234567890123456789',
      '9007199254740992.5',
    ];
    for (const number of changing)
      await failure(
        () => read(`{"id":\n${number}}`),
        'INVALID_INPUT',
        /line 2, column 1: the number .* Send it as text/,
      );
    const staying =
      '[9007199254740992, 1e21, 1000000000000000000000, 1.50000000000000000000, 1E+2, 0e999, 5e-324, 0.10000000000000001, "9007199254740993"]';
    expect(read(staying)).to.deep.equal(JSON.parse(staying));
    const doubles = fc.double({ noNaN: true, noDefaultInfinity: true });
    fc.assert(
      fc.property(doubles, (number) => read(JSON.stringify(number)) === number),
      { seed: 1 },
    );
  });

  it('refuses what would fill the heap, whatever its shape', async () => {
    const shapes = [() => '{}', () => '[0]', () => '0', () => '""', (n) => `{"k${n}":0}`, () => '{"30":0}'];
    for (const shape of shapes) {
      const bytes = Buffer.from(`[${Array.from({ length: 70_000 }, (_, n) => shape(n))}]`);
      await failure(() => [...readingJson(bytes, 'a.json', 2 ** 20)], 'LIMIT_EXCEEDED', /too many values/);
    }
  });

  it('takes the heaviest JSON of 1 MiB, in many steps', () => {
    const item = `${'{"0":'.repeat(50)}0${'}'.repeat(50)}`;
    const bytes = Buffer.from(`[${Array(Math.floor(2 ** 20 / (item.length + 1))).fill(item)}]`);
    expect([...readingJson(bytes, 'a.json')].length).to.be.above(10);
  });
});
