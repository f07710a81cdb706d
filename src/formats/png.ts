import { crc32, createInflate } from 'node:zlib';
import { InvalidInputException, LimitExceededException, messageOf } from '../domain/errors.js';
import type { Limits } from '../domain/limits.js';
import type { Dimension } from '../domain/repository/entity.js';
import { decodePng } from './png-decoder.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');

/** How other files that people take for icons begin, read as Latin-1. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^\xff\xd8\xff/, 'a JPEG image'],
  [/^GIF8[79]a/, 'a GIF image'],
  [/^RIFF.{4}WEBP/s, 'a WebP image'],
  [/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*<(.*<)?\0?s\0?v\0?g/s, 'an SVG image'],
  [/^BM.{4}\0{4}/s, 'a BMP image'],
  [/^\0\0.\0.\0/s, 'a Windows icon'],
  [/^%PDF/, 'a PDF document'],
];

/** The samples in a pixel and the bit depths allowed, by colour type. */
const COLOUR_TYPES = new Map([
  [0, { samples: 1, depths: [1, 2, 4, 8, 16] }],
  [2, { samples: 3, depths: [8, 16] }],
  [3, { samples: 1, depths: [1, 2, 4, 8] }],
  [4, { samples: 2, depths: [8, 16] }],
  [6, { samples: 4, depths: [8, 16] }],
]);

interface Chunk {
  type: string;
  data: Buffer;
}

function invalid(cause: string): InvalidInputException {
  return new InvalidInputException(`The icon is not a valid PNG: ${cause}.`);
}

function requireSignature(file: Buffer): void {
  if (file.subarray(0, SIGNATURE.length).equals(SIGNATURE)) return;
  const start = file.toString('latin1', 0, 2048);
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(start))?.[1];
  if (other) throw new InvalidInputException(`The icon is ${other}, not a PNG. Convert it to PNG.`);
  throw invalid(file.length === 0 ? 'the file is empty' : 'it does not begin with the PNG signature');
}

/** The chunks up to IEND, and where that one ends. */
function split(file: Buffer): { chunks: Chunk[]; end: number } {
  const chunks: Chunk[] = [];
  for (let start = SIGNATURE.length; start + 12 <= file.length;) {
    const type = file.toString('latin1', start + 4, start + 8);
    const end = start + 12 + file.readUInt32BE(start);
    if (end > file.length) break;
    if (type === 'IEND') return { chunks, end };
    chunks.push({ type, data: file.subarray(start + 8, end - 4) });
    start = end;
  }
  throw invalid('the file is cut short');
}

function declaredSize(file: Buffer, side: number): Dimension {
  if (file.length < 33 || file.toString('latin1', 12, 16) !== 'IHDR') throw invalid('its header is missing');
  const [width, height] = [file.readUInt32BE(16), file.readUInt32BE(20)];
  if (width === 0 || height === 0) throw invalid('its width or height is 0');
  if (width > side || height > side) {
    throw new LimitExceededException(
      `The icon has ${width} × ${height} pixels; the limit is ${side} × ${side}.`,
    );
  }
  return { width, height };
}

/** Each pass of an interlaced image: its first column and row, and the steps between them. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
] as const;

/** How many bytes the pixel data must inflate to. */
function inflatedSize(file: Buffer, { width, height }: Dimension): number {
  const [depth, colourType, interlace] = [file.readUInt8(24), file.readUInt8(25), file.readUInt8(28)];
  const colours = COLOUR_TYPES.get(colourType);
  if (!colours) throw invalid(`there is no colour type ${colourType}`);
  if (!colours.depths.includes(depth)) throw invalid(`its colour type allows no bit depth of ${depth}`);
  return (interlace ? ADAM7 : ([[0, 0, 1, 1]] as const)).reduce((total, [x, y, stepX, stepY]) => {
    const rowBytes = Math.ceil((Math.ceil((width - x) / stepX) * colours.samples * depth) / 8);
    return rowBytes > 0 ? total + (rowBytes + 1) * Math.ceil((height - y) / stepY) : total;
  }, 0);
}

/** Counts without keeping, since the decoder would inflate a bomb whole. */
async function requireInflatesTo(chunks: Chunk[], expected: number): Promise<void> {
  const pixelData = chunks.filter(({ type }) => type === 'IDAT').map(({ data }) => data);
  if (pixelData.length === 0) throw invalid('it has no pixel data (IDAT)');
  let size = 0;
  try {
    for await (const part of createInflate().end(Buffer.concat(pixelData))) {
      size += (part as Buffer).length;
      if (size > expected) break;
    }
  } catch (error) {
    throw invalid(`its pixel data is damaged (${messageOf(error)})`);
  }
  if (size < expected) throw invalid('it holds less pixel data than its size needs');
  if (size > expected) throw new LimitExceededException('The icon inflates to more than its declared size.');
}

/** The size of a PNG that decodes without fault. Limits are checked before anything is inflated. */
export async function inspectPng(bytes: Uint8Array, limits: Limits): Promise<Dimension> {
  if (bytes.length > limits.iconBytes) {
    throw new LimitExceededException(`The icon has ${bytes.length} bytes; the limit is ${limits.iconBytes}.`);
  }
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  requireSignature(file);
  const size = declaredSize(file, limits.iconSide);
  const { chunks, end } = split(file);
  // The decoder would believe a second header, whose size nobody checked.
  if (chunks.filter(({ type }) => type === 'IHDR').length > 1) throw invalid('it has two headers');
  await requireInflatesTo(chunks, inflatedSize(file, size));

  try {
    // Some editors leave bytes after the end, which viewers ignore.
    await decodePng(file.subarray(0, end), size);
  } catch (error) {
    throw invalid(firstFault(file, chunks) ?? messageOf(error));
  }
  return size;
}

/** pngjs reports a wrong checksum only as unread content. */
function firstFault(file: Buffer, chunks: Chunk[]): string | undefined {
  const damaged = chunks.find(({ data }) => {
    const start = data.byteOffset - file.byteOffset;
    return crc32(file.subarray(start - 4, start + data.length)) !== file.readUInt32BE(start + data.length);
  });
  return damaged && `the checksum of its ${damaged.type} chunk is wrong`;
}
