import type { CheckReport, ReportEntry } from '../report.js';

export type Sides<T> = Record<'base' | 'branch' | 'production', T>;

/** A side that lacks the attribute has no field. */
export interface AttributeConflict {
  attribute: string;
  base?: unknown;
  branch?: unknown;
  production?: unknown;
}

export interface ConflictEntry extends ReportEntry {
  attributes: AttributeConflict[];
}

export type ConflictReport = CheckReport<ConflictEntry>;

/** How an update treats conflicts. */
export type Mode = 'plain' | 'force' | 'merge';

/** Picks a side for one attribute of an entity, or without `attribute` for all that are still in dispute. */
export interface Resolution {
  id: string;
  attribute?: string;
  take: 'branch' | 'production';
}
