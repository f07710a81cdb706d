import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

function escaped(control: string): string {
  return `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Users' text on one line, unable to move the cursor or colour the terminal. */
export function visible(text: string): string {
  return text.replace(/\p{Cc}/gu, escaped);
}

/** Content as a terminal may show it: with its lines and tabs, and no other control characters. */
async function* harmless(content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
  const decoder = new TextDecoder();
  const shown = (text: string) => text.replaceAll('\r\n', '\n').replace(/[^\P{Cc}\n\t]/gu, escaped);
  let rest = '';
  for await (const chunk of content) {
    const text = rest + decoder.decode(chunk, { stream: true });
    rest = text.endsWith('\r') ? '\r' : '';
    yield shown(text.slice(0, text.length - rest.length));
  }
  yield shown(rest + decoder.decode());
}

/** Gives a file or pipe the exact bytes. */
export function printContent(
  content: Readable | Uint8Array,
  stream: NodeJS.WritableStream & { isTTY?: boolean } = process.stdout,
): Promise<void> {
  const chunks = content instanceof Uint8Array ? [content] : content;
  return pipeline(stream.isTTY ? harmless(chunks) : chunks, stream, { end: false });
}

export function print(text = '', stream: NodeJS.WritableStream = process.stdout): void {
  stream.write(`${text.split('\n').map(visible).join('\n')}\n`);
}
