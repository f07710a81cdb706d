import type { Branch, Descriptors } from '../../domain/repository/descriptors.js';
import type { EntityType } from '../../domain/repository/entity.js';
import { Declare } from '../../messages/message.js';
import { entityType } from '../../messages/repository-shapes.js';
import { flag, optional, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import type { RemoteIterator } from '../iterators/remote-iterator.js';
import { answer, Query } from '../query.js';
import { iterate } from './reading.js';
import { ScopedQuery } from './scoped-query.js';

@Declare('IterateBranches', 'reader', 'Opens an iterator over the open branches.')
export class IterateBranches extends Query<IterateBranches, RemoteIterator<Branch>> {}

answer(IterateBranches, (_, context) => iterate(context, (view) => view.branches()));

@Declare('IterateEntities', 'reader', 'Opens an iterator over the resources, icons or definitions.')
export class IterateEntities<Type extends EntityType = EntityType> extends ScopedQuery<
  IterateEntities<Type>,
  RemoteIterator<Descriptors[Type]>
> {
  @Is(entityType) type!: Type;
  @Is(optional(flag)) productionOnly?: boolean;
}

answer<IterateEntities>(IterateEntities, (query, context) =>
  iterate(context, (view) => view.entities(query.type, query, query.productionOnly)),
);

@Declare('IterateEntityRevisions', 'reader', 'Opens an iterator over the released versions of one entity.')
export class IterateEntityRevisions<Type extends EntityType = EntityType> extends Query<
  IterateEntityRevisions<Type>,
  RemoteIterator<Descriptors[Type]>
> {
  @Is(entityType) type!: Type;
  @Is(uuid) id!: string;
}

answer<IterateEntityRevisions>(IterateEntityRevisions, ({ type, id }, context) =>
  iterate(context, (view) => view.history(type, id)),
);
