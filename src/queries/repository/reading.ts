import { repositoryProjection } from '../../projections/repository.js';
import { EVERYTHING, type Listing } from '../listing.js';
import type { QueryContext } from '../query.js';
import { RepositoryView } from './repository-view.js';

export function fromRepository<T>({ views }: QueryContext, read: (view: RepositoryView) => T): Promise<T> {
  return views.read(repositoryProjection, (db, position) => read(new RepositoryView(db, position)));
}

export function listAll<T>(
  { views }: QueryContext,
  listing: (view: RepositoryView) => Listing<T>,
): Promise<T[]> {
  return views.read(repositoryProjection, (db, at) =>
    listing(new RepositoryView(db, at)).page(db, EVERYTHING),
  );
}
