import { getHeapStatistics } from 'node:v8';
import { markedEncoding } from './text.js';
import { STEP_LENGTH, tooHeavy, type Stepwise } from './weight.js';

/** As measured on an import, which holds two trees of the file. */
const [ELEMENT, ATTRIBUTE] = [1200, 400];
const [OPENER, SLASH, EQUALS] = Buffer.from('</=');

/** The most that a byte of XML can weigh, as in `<a>`. */
export const MOST_PER_MARKUP_BYTE = ELEMENT / 3;

/** The largest process weighs about 500 MiB with its diagram, so no fixed limit would suit every heap. */
const HALF_THE_HEAP = getHeapStatistics().heap_size_limit / 2;

/** The weight of a file as XML in any encoding, or 0 if it is no XML. */
export function* weighingMarkup(
  bytes: Uint8Array,
  source: string,
  mostWeight = HALF_THE_HEAP,
): Stepwise<number> {
  const encoding = markedEncoding(bytes);
  const width = encoding?.startsWith('utf-16') ? 2 : 1;
  let weight = 0;
  for (let start = 0; start < bytes.length; start += STEP_LENGTH) {
    for (let at = start; at < Math.min(start + STEP_LENGTH, bytes.length); at++) {
      const byte = bytes[at] ?? 0;
      if (byte === OPENER) weight += bytes[at + width] === SLASH ? 0 : ELEMENT;
      // Before the first element there are only blanks and byte order marks.
      else if (weight === 0 && byte > 32 && byte < 127) return 0;
      else if (byte === EQUALS) weight += ATTRIBUTE;
    }
    if (weight > mostWeight) throw tooHeavy(source, 'elements for a heap of this size', mostWeight);
    yield;
  }
  return weight;
}
