import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Descriptors } from '../domain/repository/descriptors.js';
import type { EntityType } from '../domain/repository/entity.js';
import * as queries from '../queries/catalogue.js';
import { needed, type Buses } from './manager.js';

/** A descriptor may be stored as it was read, or with only its own attributes. */
export type Storable<D extends { id: string; name: string }> = Pick<D, 'id' | 'name'> & Partial<D>;

/** The methods that resources, icons and definitions share. Each manager offers them under its own names. */
export interface EntityMethods<Descriptor> {
  latest: (session: Session, id: string) => Promise<Descriptor>;
  allLatest: (session: Session, productionOnly?: boolean) => Promise<Descriptor[]>;
  atRevision: (session: Session, id: string, revision: number) => Promise<Descriptor>;
  allAtRevision: (session: Session, revision: number) => Promise<Descriptor[]>;
  inBranch: (session: Session, id: string, branch: number) => Promise<Descriptor>;
  allInBranch: (session: Session, branch: number) => Promise<Descriptor[]>;
  revisions: (session: Session, id: string) => Promise<Descriptor[]>;
  revert: (session: Session, id: string, branch: number) => Promise<void>;
  outdate: (session: Session, id: string) => Promise<void>;
}

export function entityMethods<Type extends EntityType>(
  buses: Buses,
  type: Type,
): EntityMethods<Descriptors[Type]> {
  const one = (session: Session, id: string, scope: object) =>
    buses.queries.ask(session, new queries.GetEntity<EntityType>({ type, id, ...scope })) as Promise<
      Descriptors[Type]
    >;
  const all = (session: Session, scope: object) =>
    buses.queries.ask(session, new queries.GetEntities<EntityType>({ type, ...scope })) as Promise<
      Descriptors[Type][]
    >;
  return {
    latest: (session, id) => one(session, id, {}),
    allLatest: (session, productionOnly) => all(session, { productionOnly }),
    atRevision: (session, id, revision) => one(session, id, { revision: needed(revision) }),
    allAtRevision: (session, revision) => all(session, { revision: needed(revision) }),
    inBranch: (session, id, branch) => one(session, id, { branch: needed(branch) }),
    allInBranch: (session, branch) => all(session, { branch: needed(branch) }),
    revisions: (session, id) =>
      buses.queries.ask(session, new queries.GetEntityRevisions<EntityType>({ type, id })) as Promise<
        Descriptors[Type][]
      >,
    revert: (session, id, branch) =>
      buses.commands.dispatch(session, new commands.RevertEntity({ type, id, branch })),
    outdate: (session, id) => buses.commands.dispatch(session, new commands.OutdateEntity({ type, id })),
  };
}
