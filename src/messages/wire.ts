import { InvalidInputException } from '../domain/errors.js';
import { isRecord } from '../domain/json.js';
import { fieldsOf, type Shape } from './shape.js';

/** The field of a message that holds bytes, if it has one. */
export function binaryField(shape: Shape): [name: string, form: 'bytes' | 'stream'] | undefined {
  for (const [name, { binary }] of fieldsOf(shape)) if (binary) return [name, binary];
  return undefined;
}

/** A message from JSON, in which bytes are written in base64. The bus checks all else. */
export function messageFrom(shape: Shape, fields: unknown): never {
  const [binary = ''] = binaryField(shape) ?? [];
  const encoded = binary && isRecord(fields) ? fields[binary] : undefined;
  if (typeof encoded === 'string') {
    if (/[^\w+/=\s-]/.test(encoded)) throw new InvalidInputException(`${binary} must be bytes in base64.`);
    fields = { ...(fields as object), [binary]: Buffer.from(encoded, 'base64') };
  }
  return new (shape as unknown as new (given: unknown) => never)(fields);
}
