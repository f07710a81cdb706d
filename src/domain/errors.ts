import { reportOf, summarise, type CheckReport, type ReportEntry } from './report.js';

export interface ErrorDetails {
  report?: CheckReport;
  cause?: unknown;
}

export abstract class GraftworkError extends Error {
  abstract readonly code: string;
  readonly report?: CheckReport;

  constructor(message: string, { report, cause }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    if (report) this.report = report;
  }
}

export class UnknownEntityException extends GraftworkError {
  readonly code = 'UNKNOWN_ENTITY';
}

export class RevisionConflictException extends GraftworkError {
  readonly code = 'REVISION_CONFLICT';
}

export class InheritanceConflictException extends GraftworkError {
  readonly code = 'INHERITANCE_CONFLICT';
}

export class ChangeRefusedException extends GraftworkError {
  readonly code = 'CHANGE_REFUSED';
}

export class InvalidInputException extends GraftworkError {
  readonly code = 'INVALID_INPUT';
}

export class InvalidStateException extends GraftworkError {
  readonly code = 'INVALID_STATE';
}

export class AccessDeniedException extends GraftworkError {
  readonly code = 'ACCESS_DENIED';
}

export class LimitExceededException extends GraftworkError {
  readonly code = 'LIMIT_EXCEEDED';
}

export class DataSourceException extends GraftworkError {
  readonly code = 'DATA_SOURCE';
}

export class ConcurrencyException extends GraftworkError {
  readonly code = 'CONCURRENCY';
}

export class AbortServiceException extends GraftworkError {
  readonly code = 'ABORT_SERVICE';
}

export class ServletDeploymentException extends GraftworkError {
  readonly code = 'SERVLET_DEPLOYMENT';
}

/** Throws `Exception` with the whole report if one of the entries is an error. */
export function refuseOn(
  entries: ReportEntry[],
  Exception: new (message: string, details: ErrorDetails) => GraftworkError,
  lead?: string,
): void {
  const report = reportOf(entries);
  if (!report.ok) throw new Exception(lead ? `${lead} ${summarise(report)}` : summarise(report), { report });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For what holds by construction: its absence is a fault in Graftwork, never in the input. */
export function present<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`Internal error: ${what} is missing.`);
  return value;
}
