import { InvalidInputException } from '../errors.js';
import { excerpt, type Json } from '../json.js';
import { misfit, sqlValue, type LogColumn, type LogSchema } from './log.js';

const COMPARISONS = ['=', '==', '<>', '!=', '<', '<=', '>', '>=', 'IS', 'IS NOT'];
const OPERATORS = [
  ...COMPARISONS,
  'LIKE',
  'NOT LIKE',
  'IN',
  'NOT IN',
  'BETWEEN',
  'NOT BETWEEN',
  'IS NULL',
  'IS NOT NULL',
];

/** Quoted text and comments come first, so that a placeholder inside them stays as it is. */
const TOKENS = /'[^']*'|"[^"]*"|--.*|\/\*[^]*?\*\/|\{\{?c:([^{}]*)\}\}?|[{}'"]/g;
const PLACEHOLDER = /^\s*(?:([a-z_]\w*)\.)?([a-z_]\w*)\b([^]*)$/i;

function invalid(complaint: string): InvalidInputException {
  return new InvalidInputException(`Cannot format the condition: ${complaint}`);
}

function literal(column: LogColumn, value: Json): string {
  const complaint = misfit(column, value);
  if (complaint) throw invalid(complaint);
  const stored =
    column.type === 'date' && typeof value === 'string'
      ? new Date(value).toISOString()
      : sqlValue(column.type, value);
  return typeof stored === 'string' ? `'${stored.replaceAll("'", "''")}'` : String(stored ?? 'NULL');
}

function comparison(target: string, column: LogColumn, operator: string, next: () => Json): string {
  if (operator.endsWith('NULL')) return `${target} ${operator}`;
  const value = next();
  const isNegated = /NOT|<>|!=/.test(operator);
  if (operator.endsWith('IN')) {
    if (!Array.isArray(value)) throw invalid(`${operator} needs a list, not ${excerpt(value)}.`);
    const listed = `${target} ${operator} (${value.flatMap((item) => (item === null ? [] : literal(column, item))).join(', ')})`;
    // In SQL, a NULL in the list matches nothing, and makes NOT IN fail for every row.
    return value.includes(null)
      ? `(${listed} ${isNegated ? `AND ${target} IS NOT NULL` : `OR ${target} IS NULL`})`
      : listed;
  }
  if (operator.endsWith('BETWEEN')) {
    const bounds = Array.isArray(value) ? value : [value, next()];
    if (bounds.length !== 2 || bounds.includes(null))
      throw invalid(`${operator} needs two bounds, not ${excerpt(bounds)}.`);
    return `${target} ${operator} ${bounds.map((bound) => literal(column, bound)).join(' AND ')}`;
  }
  if (value === null) {
    if (!/^(==?|<>|!=|IS.*)$/.test(operator)) throw invalid(`null cannot be compared with ${operator}.`);
    return `${target} ${isNegated ? 'IS NOT NULL' : 'IS NULL'}`;
  }
  return `${target} ${operator} ${literal(operator.endsWith('LIKE') ? { ...column, type: 'string' } : column, value)}`;
}

/** Fills each `{c:[prefix.]column operator}` with the next value, written as a literal of the column's type. */
export function formatCondition(log: LogSchema, format: string, values: Json[]): string {
  let used = 0;
  const next = (): Json => {
    if (used === values.length) throw invalid(`it needs more than the ${values.length} values given.`);
    return values[used++] ?? null;
  };
  const condition = format.replace(TOKENS, (token, placeholder?: string) => {
    if (token.length === 1) throw invalid(`a ${token} stands alone. Write {c:column operator}.`);
    if (placeholder === undefined) return token;
    const [, prefix, name = placeholder, rest = ''] = PLACEHOLDER.exec(placeholder) ?? [];
    const column = log.columns.find((each) => each.name === name.toLowerCase());
    if (!column) throw invalid(`the log "${log.name}" has no column "${name}".`);
    const operator = rest.trim().replace(/\s+/g, ' ').toUpperCase();
    if (!OPERATORS.includes(operator)) throw invalid(`"${operator}" is none of ${OPERATORS.join(', ')}.`);
    const target = `${prefix ? `"${prefix}".` : ''}"${column.name}"`;
    // A day is stored as it was written, and compares as its midnight in UTC.
    const mayHoldDays = column.type === 'date' && column.name !== 'at' && !/(LIKE|NULL)$/.test(operator);
    return comparison(
      mayHoldDays ? `strftime('%Y-%m-%dT%H:%M:%fZ', ${target})` : target,
      column,
      operator,
      next,
    );
  });
  if (used < values.length) throw invalid(`it takes ${used} of the ${values.length} values given.`);
  return condition;
}
