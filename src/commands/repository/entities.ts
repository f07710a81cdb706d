import { outdate, revert, storeDefinition } from '../../domain/repository/editing.js';
import type { EntityType } from '../../domain/repository/entity.js';
import { repository } from '../../domain/repository/repository.js';
import { Declare } from '../../messages/message.js';
import { DefinitionInput, entityType } from '../../messages/repository-shapes.js';
import { nested, serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, handle } from '../command.js';

@Declare('StoreDefinition', 'designer', 'Stores a component, operation or activity in a branch.')
export class StoreDefinition extends Command<StoreDefinition> {
  @Is(nested(() => DefinitionInput)) definition!: DefinitionInput;
  @Is(serial) branch!: number;
}

handle(StoreDefinition, async ({ definition, branch }, { execute }) => {
  await execute(repository, (state) => storeDefinition(state, branch, definition));
});

@Declare('RevertEntity', 'designer', "Undoes a branch's changes to one resource, icon or definition.")
export class RevertEntity extends Command<RevertEntity> {
  @Is(entityType) type!: EntityType;
  @Is(uuid) id!: string;
  @Is(serial) branch!: number;
}

handle(RevertEntity, async ({ type, id, branch }, { execute }) => {
  await execute(repository, (state) => revert(state, branch, type, id));
});

@Declare(
  'OutdateEntity',
  'releaser',
  'Bars the latest version of a resource, icon or definition from new use.',
)
export class OutdateEntity extends Command<OutdateEntity> {
  @Is(entityType) type!: EntityType;
  @Is(uuid) id!: string;
}

handle(OutdateEntity, async ({ type, id }, { execute }) => {
  await execute(repository, (state) => outdate(state, type, id));
});
