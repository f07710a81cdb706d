import { readFile, stat } from 'node:fs/promises';
import { InvalidInputException, LimitExceededException, messageOf } from '../domain/errors.js';
import { parseJson } from '../formats/json.js';

const MOST_BYTES = 32 * 1024 * 1024;

const REASONS = new Map([
  ['ENOENT', 'there is no such file'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
]);

export function unreadable(file: string, cause: unknown): InvalidInputException {
  const reason = REASONS.get((cause as NodeJS.ErrnoException).code ?? '') ?? messageOf(cause);
  return new InvalidInputException(`Cannot read ${file}: ${reason}.`, { cause });
}

export async function readInput(file: string): Promise<Uint8Array> {
  const fail = (cause: unknown) => Promise.reject(unreadable(file, cause));
  const { size } = await stat(file).catch(fail);
  if (size > MOST_BYTES)
    throw new LimitExceededException(`${file} has ${size} bytes; the limit is ${MOST_BYTES}.`);
  return readFile(file).catch(fail);
}

export async function readJsonFile(file: string): Promise<unknown> {
  return parseJson(await readInput(file), file);
}
