import { expect } from 'chai';
import { parseJson } from '../../src/formats/json.js';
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
});
