import type { InputHTMLAttributes } from 'react';
import type { Json, Values, ValueType } from '../../../src/index.js';
import { Field, type FormText } from './forms.js';
import { textOf, valueOf } from './typed-text.js';

export { valueOf };

export interface Slot {
  name: string;
  type: ValueType;
  label?: string;
  optional?: boolean;
  oneOf?: Json[];
}

const INPUTS: Partial<Record<ValueType, InputHTMLAttributes<HTMLInputElement>>> = {
  integer: { type: 'number', step: 1 },
  float: { type: 'number', step: 'any' },
  date: { type: 'date' },
  uri: { type: 'url' },
};

export function valuesOf(slots: Slot[], text: FormText): Values {
  const entries = slots.map((slot) => [slot.name, valueOf(slot, text(`value:${slot.name}`))] as const);
  return Object.fromEntries(entries.filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

export function ValueInput({
  slot: { name, label = name, type, optional, oneOf },
  initial,
}: {
  slot: Slot;
  initial?: Json;
}) {
  const common = {
    name: `value:${name}`,
    required: !optional,
    defaultValue: textOf(type, initial),
    'aria-label': label,
  };
  const choices = oneOf ?? (type === 'boolean' ? [true, false] : undefined);
  // A date field would drop a value that has a time.
  const form = type === 'date' && common.defaultValue.includes('T') ? {} : INPUTS[type];
  if (!choices) return type === 'json' ? <textarea {...common} rows={2} /> : <input {...common} {...form} />;
  return (
    <select {...common}>
      {[...new Set(['', common.defaultValue, ...choices.map((choice) => textOf(type, choice))])].map(
        (text) => (
          <option key={text} value={text}>
            {text}
          </option>
        ),
      )}
    </select>
  );
}

export function ValueFields({ slots }: { slots: Slot[] }) {
  return slots.map((slot) => (
    <Field
      key={slot.name}
      label={slot.label ?? slot.name}
      hint={slot.optional ? `${slot.type}, optional` : slot.type}
    >
      <ValueInput slot={slot} />
    </Field>
  ));
}
