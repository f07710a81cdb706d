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

/** Rows that an index holds in the order of the list. */
export interface Range {
  /** The indexed table, and the conditions that mark the range off. Parameters are named. */
  table: string;
  bounds: string;
  values?: Record<string, unknown>;
  /** What leads from there to the list's tables. */
  joins?: string;
  /** The range's own columns for the order, where they have other names. */
  keys?: string[];
}

export interface PageSelection {
  columns: string;
  /** Each way is a set of ranges that together hold all the rows wanted, and maybe more. */
  ways: Range[][];
  where: string;
  values: Record<string, unknown>;
  /** The names of the columns that order the rows and are unique together. To merge ranges, they must be numbers. */
  order: string[];
  descending?: boolean;
}

/** For a list whose index SQLite finds by itself. The SELECT gives the columns of the order too. */
export type PlainSelection = Omit<PageSelection, 'columns' | 'ways' | 'where'> & { selects: [string] };

function asRanges({ selects: [select], ...rest }: PlainSelection): PageSelection {
  return { ...rest, columns: '*', ways: [[{ table: `(${select})`, bounds: 'TRUE' }]], where: 'TRUE' };
}

type Key = (string | number)[];

/** How many rows of each range are looked at to choose a way. */
const SAMPLE = 100;

/** Reads the ranges of a selection from a place in the list on. */
class RangeReader {
  constructor(
    private readonly db: Database,
    private readonly selection: PageSelection,
    private readonly after?: Key,
  ) {}

  /** SQLite has no statistics here, and would take the same way whether it leads past ten rows or a million. */
  sparsestWay(): Range[] {
    const { ways, descending } = this.selection;
    if (ways.length === 1) return ways.flat();
    const reachOf = (range: Range) => {
      const rest = `FROM ${range.table} WHERE ${range.bounds}`;
      const [last] = this.select<{ reach: number }>(
        range,
        `${this.keysOf(range)[0] ?? ''} AS reach`,
        rest,
        `1 OFFSET ${SAMPLE}`,
      );
      return last ? last.reach * (descending ? -1 : 1) : Infinity;
    };
    const reaches = ways.map((way) =>
      way.reduce((least, range) => Math.min(least, reachOf(range)), Infinity),
    );
    return ways[reaches.indexOf(Math.max(...reaches))] ?? [];
  }

  /** With a bare parameter as its LIMIT, SQLite would compile the statement anew for each call. */
  rows<Row>(range: Range, count: number, before?: Key): Row[] {
    const { columns, where, order } = this.selection;
    const keys = this.keysOf(range).map((key, n) => `${key} AS ${order[n] ?? ''}`);
    const rest = `FROM ${range.table} ${range.joins ?? ''} WHERE ${range.bounds} AND ${where}`;
    return this.select(
      { ...range, values: { ...range.values, count } },
      `${keys.join()}, ${columns}`,
      rest,
      '+@count',
      before,
    );
  }

  private keysOf(range: Range): string[] {
    return range.keys ?? this.selection.order;
  }

  private select<Row>(range: Range, columns: string, rest: string, limit: string, before?: Key): Row[] {
    const { descending } = this.selection;
    const [keys, values] = [this.keysOf(range), { ...this.selection.values, ...range.values }];
    const bound = (name: string, key: Key | undefined, isLower: boolean) => {
      if (!key) return '';
      key.forEach((part, n) => (values[`${name}${n}`] = part));
      return `AND (${keys.join()}) ${isLower ? '>' : '<'} (${key.map((_, n) => `@${name}${n}`).join()})`;
    };
    const bounds = `${bound('after', this.after, !descending)} ${bound('before', before, !!descending)}`;
    const order = keys.map((key) => (descending ? `${key} DESC` : key)).join();
    return this.db.all<Row>(`SELECT ${columns} ${rest} ${bounds} ORDER BY ${order} LIMIT ${limit}`, values);
  }
}

/** A page that begins after the last row of the one before, so it costs the same anywhere in the list. */
export function pageOf<Row extends object>(
  db: Database,
  given: PageSelection | PlainSelection,
  { limit = 100, after }: Paging,
): Page<Row> {
  const selection = 'selects' in given ? asRanges(given) : given;
  const { order, descending } = selection;
  const reader = new RangeReader(
    db,
    selection,
    after === undefined ? undefined : keysIn(after, order.length),
  );
  const keyOf = (row: Row) => order.map((column) => Reflect.get(row, column) as number);
  const compare = (a: Row, b: Row) => {
    const column = order.find((each) => Reflect.get(a, each) !== Reflect.get(b, each));
    return column
      ? (Number(Reflect.get(a, column)) - Number(Reflect.get(b, column))) * (descending ? -1 : 1)
      : 0;
  };
  let rows: Row[] = [];
  for (const range of reader.sparsestWay()) {
    const beyond = rows[limit];
    const found = reader.rows<Row>(range, limit + 1, beyond && keyOf(beyond));
    if (rows.length === 0) rows = found;
    else if (found.length > 0)
      rows = [...rows, ...found]
        .sort(compare)
        .filter((row, n, all) => n === 0 || compare(row, all[n - 1] as Row) !== 0)
        .slice(0, limit + 1);
  }
  const [items, last] = [rows.slice(0, limit).map(withoutNulls), rows[limit - 1]];
  if (!last || rows.length <= limit) return { items };
  return { items, next: Buffer.from(JSON.stringify(keyOf(last))).toString('base64url') };
}

/** A range for each combination of the values. */
export function rangesFor(range: Range, choices: Record<string, readonly unknown[]>): Range[] {
  return Object.entries(choices).reduce(
    (ranges, [name, values]) =>
      ranges.flatMap((each) =>
        values.map((value) => ({ ...each, values: { ...each.values, [name]: value } })),
      ),
    [range],
  );
}

/** The conditions whose parameter was given, for a WHERE clause. */
export function conditionsOn(values: object, conditions: Record<string, string>): string {
  const given = Object.entries(conditions).filter(([name]) => Reflect.get(values, name) !== undefined);
  return ['TRUE', ...given.map(([, condition]) => condition)].join(' AND ');
}
