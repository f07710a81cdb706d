import { DataSourceException, InvalidInputException } from '../domain/errors.js';

/** The layout of a store as a whole. Each event type has a version of its own besides. */
export const FORMAT_VERSION = 2;

/** Fails or waits as a write would, and changes nothing. */
export const TRIAL_WRITE = 'UPDATE graftwork_format SET version = version WHERE false';

/** Every earlier format is a part of the present one, and is read as it is. */
export function requireFormat(store: string, version: number | undefined): void {
  if (version !== undefined && version >= 1 && version <= FORMAT_VERSION) return;
  throw new DataSourceException(
    version === undefined
      ? `${store} is not a Graftwork event store. It was left as it is.`
      : `${store} has format version ${version}, and this Graftwork reads up to version ${FORMAT_VERSION}. Upgrade Graftwork.`,
  );
}

export function noStoreAt(place: string): InvalidInputException {
  return new InvalidInputException(`There is no Graftwork data in ${place}. Check --data and --store.`);
}
