import {
  DataSourceException,
  GraftworkError,
  InvalidStateException,
  messageOf,
} from '../../domain/errors.js';
import { isDamage } from './database.js';

function storeFailure(file: string, error: unknown): GraftworkError {
  if (error instanceof GraftworkError) return error;
  if (/connection is not open/.test(messageOf(error)))
    return new InvalidStateException('Graftwork is closed.');
  const message = isDamage(error)
    ? `The event store ${file} is damaged (${messageOf(error)}). It was left as it is; restore a backup.`
    : `The event store ${file} failed: ${messageOf(error)}.`;
  return new DataSourceException(message, { cause: error });
}

/** Gives synchronous SQLite work the ports' form: a promise that fails with one of our errors. */
export function guarded<T>(file: string, work: () => T): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (error) {
    return Promise.reject(storeFailure(file, error));
  }
}
