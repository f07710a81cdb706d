import { InvalidInputException } from '../domain/errors.js';
import { integer, optional, text } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import type { Database } from '../store/sqlite/database.js';
import { withoutNulls } from './listing.js';
import { Query } from './query.js';

export interface Page<Item> {
  items: Item[];
  /** Pass it as `after` for the next page. Absent on the last. */
  next?: string;
}

export abstract class PagedQuery<Self, Item> extends Query<Self, Page<Item>> {
  /** By default, 100. */
  @Is(optional(integer(1, 1000))) limit?: number;
  @Is(optional(text)) after?: string;
}

export interface Paging {
  limit?: number;
  after?: string;
}

function keysIn(cursor: string, count: number): (string | number)[] {
  try {
    const keys: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    const isKey = (key: unknown) => typeof key === 'string' || typeof key === 'number';
    if (Array.isArray(keys) && keys.length === count && keys.every(isKey)) return keys;
  } catch {
    // Reported below, like any other wrong cursor.
  }
  throw new InvalidInputException('"after" must be the "next" of an earlier page of this list.');
}

export interface PageSelection {
  /** SELECTs whose rows are merged, each with a WHERE clause. Their parameters are named. */
  selects: string[];
  values: Record<string, unknown>;
  /** The result columns that order the rows and are unique together. */
  order: string[];
  descending?: boolean;
}

/** A page that begins after the last row of the one before, so it costs the same anywhere in the list. */
export function pageOf<Row extends object>(
  db: Database,
  selection: PageSelection,
  { limit = 100, after }: Paging,
): Page<Row> {
  const { selects, values, order, descending } = selection;
  const keys = after === undefined ? [] : keysIn(after, order.length);
  const placeholders = keys.map((_, index) => `@key${index}`).join();
  const seek = keys.length > 0 ? `WHERE (${order.join()}) ${descending ? '<' : '>'} (${placeholders})` : '';
  const tail = `ORDER BY ${order.map((column) => (descending ? `${column} DESC` : column)).join()} LIMIT @limit`;
  const parts = selects.map((select) => `SELECT * FROM (SELECT * FROM (${select}) ${seek} ${tail})`);
  const bound = {
    ...values,
    ...Object.fromEntries(keys.map((key, index) => [`key${index}`, key])),
    limit: limit + 1,
  };
  const rows = db.all<Row>(`${parts.join(' UNION ')} ${tail}`, bound);
  const items = rows.slice(0, limit).map(withoutNulls);
  if (rows.length <= limit) return { items };
  const last = order.map((column): unknown => Reflect.get(items.at(-1) ?? {}, column));
  return { items, next: Buffer.from(JSON.stringify(last)).toString('base64url') };
}

/** The conditions whose parameter was given, for a WHERE clause. */
export function conditionsOn(values: object, conditions: Record<string, string>): string {
  const given = Object.entries(conditions).filter(([name]) => Reflect.get(values, name) !== undefined);
  return ['TRUE', ...given.map(([, condition]) => condition)].join(' AND ');
}
