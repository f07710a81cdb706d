export interface SqlRequest {
  file: string;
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

export type SqlAnswer = { result: ResultSet } | { refusal: 'input' | 'limit' | 'source'; message: string };
