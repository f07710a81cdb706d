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

export async function iterate<T>(context: QueryContext, listingOf: (view: RepositoryView) => Listing<T>) {
  const { views, iterators, session } = context;
  const listing = await fromRepository(context, listingOf);
  return iterators.open<T>(session.agent, {
    page: (window) => views.read(repositoryProjection, (db) => listing.page(db, window)),
    size: () => views.read(repositoryProjection, (db) => listing.size(db)),
  });
}
