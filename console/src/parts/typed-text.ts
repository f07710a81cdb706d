import { parseJson } from '../../../src/formats/json.js';
import { survivesParsing } from '../../../src/formats/json-numbers.js';
import type { Json, ValueType } from '../../../src/index.js';

const TEXTUAL: ValueType[] = ['string', 'date', 'uri'];

export function textOf(type: ValueType, value: Json | undefined): string {
  return value === undefined
    ? ''
    : typeof value === 'string' && TEXTUAL.includes(type)
      ? value
      : JSON.stringify(value);
}

/** An empty field has no value. */
export function valueOf({ name, type }: { name: string; type: ValueType }, text: string): Json | undefined {
  if (text === '' || TEXTUAL.includes(type)) return text || undefined;
  if (type !== 'integer' && type !== 'float')
    return parseJson(new TextEncoder().encode(text), `“${name}”`) as Json;
  if (survivesParsing(text)) return Number(text);
  throw new Error(`“${name}” cannot be kept exactly: ${text} would become ${Number(text)}.`);
}
