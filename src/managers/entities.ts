import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Descriptors } from '../domain/repository/descriptors.js';
import type { EntityType } from '../domain/repository/entity.js';
import type { ConflictReport } from '../domain/repository/conflicts.js';
import * as queries from '../queries/catalogue.js';
import type { RemoteIterator } from '../queries/iterators/remote-iterator.js';
import type { AnyQuery } from '../queries/query.js';
import { flat, needed, type Buses, type Locales } from './manager.js';

/** A descriptor may be stored as it was read, or with only its own attributes. */
export type Storable<D extends { id: string; name: string }> = Pick<D, 'id' | 'name'> & Partial<D>;

/** The four lists of one type of entity, each as an array or as an iterator. */
export interface EntityLists<Result> {
  latest: (session: Session, productionOnly?: boolean) => Promise<Result>;
  atRevision: (session: Session, revision: number) => Promise<Result>;
  inBranch: (session: Session, branch: number) => Promise<Result>;
  revisions: (session: Session, id: string) => Promise<Result>;
}

/** The methods that resources, icons and definitions share. Each manager offers them under its own names. */
export interface EntityMethods<Descriptor> {
  latest: (session: Session, id: string) => Promise<Descriptor>;
  atRevision: (session: Session, id: string, revision: number) => Promise<Descriptor>;
  inBranch: (session: Session, id: string, branch: number) => Promise<Descriptor>;
  list: EntityLists<Descriptor[]>;
  iterate: EntityLists<RemoteIterator<Descriptor>>;
  simulateUpdate: (
    session: Session,
    id: string,
    branch: number,
    ...locales: Locales
  ) => Promise<ConflictReport>;
  revert: (session: Session, id: string, branch: number) => Promise<void>;
  outdate: (session: Session, id: string) => Promise<void>;
}

type QueryClass = new (fields: { type: EntityType; id: string }) => AnyQuery;

export function entityMethods<Type extends EntityType>(
  buses: Buses,
  type: Type,
): EntityMethods<Descriptors[Type]> {
  const ask = <Result>(session: Session, Class: QueryClass, fields: object) =>
    buses.queries.ask(session, new Class({ type, ...(fields as { id: string }) })) as Promise<Result>;
  const lists = <Result>(All: QueryClass, Revisions: QueryClass): EntityLists<Result> => ({
    latest: (session, productionOnly) => ask(session, All, { productionOnly }),
    atRevision: (session, revision) => ask(session, All, { revision: needed(revision) }),
    inBranch: (session, branch) => ask(session, All, { branch: needed(branch) }),
    revisions: (session, id) => ask(session, Revisions, { id }),
  });
  return {
    latest: (session, id) => ask(session, queries.GetEntity, { id }),
    atRevision: (session, id, revision) =>
      ask(session, queries.GetEntity, { id, revision: needed(revision) }),
    inBranch: (session, id, branch) => ask(session, queries.GetEntity, { id, branch: needed(branch) }),
    list: lists(queries.GetEntities, queries.GetEntityRevisions),
    iterate: lists(queries.IterateEntities, queries.IterateEntityRevisions),
    simulateUpdate: (session, id, branch, ...locales) =>
      buses.queries.ask(session, new queries.SimulateUpdate({ type, id, branch, locales: flat(locales) })),
    revert: (session, id, branch) =>
      buses.commands.dispatch(session, new commands.RevertEntity({ type, id, branch })),
    outdate: (session, id) => buses.commands.dispatch(session, new commands.OutdateEntity({ type, id })),
  };
}
