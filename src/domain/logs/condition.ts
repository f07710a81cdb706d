import { InvalidInputException, LimitExceededException } from '../errors.js';
import { excerpt, type Json } from '../json.js';
import { UUID } from '../values.js';
import { EXECUTION_HISTORY, misfit, sqlValue, type LogColumn, type LogSchema } from './log.js';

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
const TOKENS = /'[^']*'|"[^"]*"|--.*|\/\*[^]*?(?:\*\/|$)|\{\{?c:([^{}]*)\}\}?|[{}'"]/g;
const PLACEHOLDER = /^\s*(?:([a-z_]\w*)\.)?([a-z_]\w*)\b([^]*)$/i;

function invalid(complaint: string): InvalidInputException {
  return new InvalidInputException(`Cannot format the condition: ${complaint}`);
}

/** No other request is served while they are formatted. */
const MOST_VALUES = 50_000;

function isUuid({ type }: LogColumn, value: Json): value is string {
  return type === 'string' && typeof value === 'string' && UUID.test(value);
}

function literal(column: LogColumn, value: Json): string {
  const complaint = misfit(column, value);
  if (complaint) throw invalid(complaint);
  if (isUuid(column, value)) return `'${value.toLowerCase()}'`;
  const stored =
    column.type === 'date' && typeof value === 'string'
      ? new Date(value).toISOString()
      : sqlValue(column.type, value);
  return typeof stored === 'string' ? `'${stored.replaceAll("'", "''")}'` : String(stored ?? 'NULL');
}

/** A column as SQL names it, and as it does to compare it with UUIDs, whose letter case means nothing. */
interface Target {
  exact: string;
  caseless: string;
}

function targetOf(log: LogSchema, prefix: string | undefined, column: LogColumn, operator: string): Target {
  const name = `${prefix ? `"${prefix}".` : ''}"${column.name}"`;
  // A day is stored as it was written, and compares as its midnight in UTC.
  const mayHoldDays = column.type === 'date' && column.name !== 'at' && !/(LIKE|NULL)$/.test(operator);
  const exact = mayHoldDays ? `strftime('%Y-%m-%dT%H:%M:%fZ', ${name})` : name;
  // The history's IDs are in lower case, and a collation would pass their index by.
  const isLowerCase = log.name === EXECUTION_HISTORY.name && column.name === 'instance_id';
  return { exact, caseless: isLowerCase ? exact : `${exact} COLLATE NOCASE` };
}

function membership(target: Target, column: LogColumn, operator: string, items: Json[]): string {
  const isNegated = operator.startsWith('NOT');
  const listed = (name: string, some: Json[]) =>
    `${name} ${operator} (${some.map((item) => literal(column, item)).join(', ')})`;
  const uuids = items.filter((item) => isUuid(column, item));
  const others = items.filter((item) => item !== null && !isUuid(column, item));
  const parts = [
    ...(uuids.length > 0 ? [listed(target.caseless, uuids)] : []),
    ...(others.length > 0 || uuids.length === 0 ? [listed(target.exact, others)] : []),
    // In SQL, a NULL in the list matches nothing, and makes NOT IN fail for every row.
    ...(items.includes(null) ? [`${target.exact} ${isNegated ? 'IS NOT NULL' : 'IS NULL'}`] : []),
  ];
  const joined = parts.join(isNegated ? ' AND ' : ' OR ');
  return parts.length > 1 ? `(${joined})` : joined;
}

function comparison(target: Target, column: LogColumn, operator: string, next: () => Json): string {
  const against = (...values: Json[]) =>
    values.every((value) => isUuid(column, value)) ? target.caseless : target.exact;
  if (operator.endsWith('NULL')) return `${target.exact} ${operator}`;
  const value = next();
  if (operator.endsWith('IN')) {
    if (!Array.isArray(value)) throw invalid(`${operator} needs a list, not ${excerpt(value)}.`);
    return membership(target, column, operator, value);
  }
  if (operator.endsWith('BETWEEN')) {
    const bounds = Array.isArray(value) ? value : [value, next()];
    if (bounds.length !== 2 || bounds.includes(null))
      throw invalid(`${operator} needs two bounds, not ${excerpt(bounds)}.`);
    return `${against(...bounds)} ${operator} ${bounds.map((bound) => literal(column, bound)).join(' AND ')}`;
  }
  if (value === null) {
    if (!/^(==?|<>|!=|IS.*)$/.test(operator)) throw invalid(`null cannot be compared with ${operator}.`);
    return `${target.exact} ${/NOT|<>|!=/.test(operator) ? 'IS NOT NULL' : 'IS NULL'}`;
  }
  return `${against(value)} ${operator} ${literal(operator.endsWith('LIKE') ? { ...column, type: 'string' } : column, value)}`;
}

/** Fills each `{c:[prefix.]column operator}` with the next value, written as a literal of the column's type. */
export function formatCondition(log: LogSchema, format: string, values: Json[]): string {
  const count = values.reduce<number>((sum, value) => sum + (Array.isArray(value) ? value.length : 1), 0);
  if (count > MOST_VALUES)
    throw new LimitExceededException(
      `A condition may hold ${MOST_VALUES} values, and this one has ${count}.`,
    );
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
    return comparison(targetOf(log, prefix, column, operator), column, operator, next);
  });
  if (used < values.length) throw invalid(`it takes ${used} of the ${values.length} values given.`);
  return condition;
}
