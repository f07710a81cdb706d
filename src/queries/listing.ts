import type { Database } from '../store/sqlite/database.js';

/** Which part of a listing to read. */
export interface Window<Item> {
  offset: number;
  /** Negative for all. */
  count: number;
  /** The item just before `offset`, if known: with it, a listing can seek instead of counting rows off. */
  after?: Item;
}

/** An ordered list as it was at one position of the log, which can be read again and again in parts. */
export interface Listing<Item> {
  page(db: Database, window: Window<Item>): Item[];
  size(db: Database): number;
}

export const EVERYTHING = { offset: 0, count: -1 };

/** A listing from a SELECT whose parameters are all named. */
export function sqlListing<Item>(
  select: string,
  values: Record<string, unknown>,
  /** The columns that order it and are unique together; each is also a field of an item. */
  order: (keyof Item & string)[],
  itemOf: (row: never) => Item,
): Listing<Item> {
  const columns = order.join(', ');
  const seek = `WHERE (${columns}) > (${order.map((column) => `@after_${column}`).join(', ')})`;
  return {
    page(db, { offset, count, after }) {
      const keys = Object.fromEntries(order.map((column) => [`after_${column}`, after?.[column]]));
      const sql = `SELECT * FROM (${select}) ${after ? seek : ''} ORDER BY ${columns} LIMIT @count OFFSET @offset`;
      return db.all<never>(sql, { ...values, ...keys, count, offset: after ? 0 : offset }).map(itemOf);
    },
    size: (db) => db.number(`SELECT count(*) FROM (${select})`, values),
  };
}

/** A row without its NULL columns. */
export function withoutNulls<Row extends object>(row: Row): Row {
  return Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null)) as Row;
}
