import type { LogColumn } from '../domain/logs/log.js';
import { VALUE_TYPES, type ValueType } from '../domain/values.js';
import { list, nested, oneOf, string } from './rules.js';
import { Is } from './shape.js';

export const identifier = string(63, {
  test: /^[a-z][a-z0-9_]*$/,
  complaint: 'must be a lower-case identifier such as lab_results',
});

class ColumnInput implements LogColumn {
  @Is(identifier) name!: string;
  @Is(oneOf(VALUE_TYPES)) type!: ValueType;
}

export const columns = list(
  nested(() => ColumnInput),
  0,
  200,
);
