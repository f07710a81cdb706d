export interface SqlRequest {
  file: string;
  /** The file must hold the log at least up to here. */
  position: number;
  sql: string;
  /** 0 for all. */
  maxEntries: number;
  maxBytes: number;
}

export interface ResultSet {
  columns: string[];
  /** An integer too large for a number comes as a string, and a blob as hexadecimal text. */
  rows: (string | number | null)[][];
}

/** `damaged` and `replaced` are said of the file. */
export type RefusalKind = 'input' | 'limit' | 'source' | 'damaged' | 'replaced';

/** What ends a query. */
export type SqlAnswer = Pick<ResultSet, 'columns'> | { refusal: RefusalKind; message: string };

/** Rows come ahead of the answer in small batches, since parsing a large one would hold up other requests. */
export type SqlBatch = Pick<ResultSet, 'rows'>;
