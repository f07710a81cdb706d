import { InvalidInputException } from '../domain/errors.js';

/** The encoding that a byte order mark shows, or the zero bytes that UTF-16 puts beside ASCII. */
export function markedEncoding(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/** Decodes by the file's mark, else as UTF-8. A code page cannot be told from the bytes, so none is guessed. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = markedEncoding(bytes) ?? 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\uFEFF+/, '');
  } catch (cause) {
    const line = new TextDecoder(encoding)
      .decode(bytes)
      .split('\uFFFD', 1)
      .join()
      .split(/\r\n?|\n/).length;
    throw new InvalidInputException(
      `${source}, line ${line}: this is not ${encoding.toUpperCase()}. Save it as UTF-8.`,
      {
        cause,
      },
    );
  }
}
