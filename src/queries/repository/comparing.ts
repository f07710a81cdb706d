import type { ConflictReport } from '../../domain/repository/conflicts.js';
import { diffBranch, type EntityDifference } from '../../domain/repository/difference.js';
import type { EntityType } from '../../domain/repository/entity.js';
import { repository } from '../../domain/repository/repository.js';
import { simulateUpdate } from '../../domain/repository/updating.js';
import { wordingFor } from '../../domain/repository/wording.js';
import { Declare } from '../../messages/message.js';
import { entityType, locales } from '../../messages/repository-shapes.js';
import { serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, Query } from '../query.js';

@Declare('DiffBranch', 'reader', 'Lists what a branch changed against its base, attribute by attribute.')
export class DiffBranch extends Query<DiffBranch, EntityDifference[]> {
  @Is(serial) branch!: number;
}

answer(DiffBranch, async ({ branch }, { aggregates }) =>
  diffBranch(await aggregates.read(repository), branch),
);

@Declare(
  'SimulateUpdate',
  'reader',
  'Reports whether one entity of a branch conflicts with the latest revision.',
)
export class SimulateUpdate extends Query<SimulateUpdate, ConflictReport> {
  @Is(entityType) type!: EntityType;
  @Is(uuid) id!: string;
  @Is(serial) branch!: number;
  @Is(locales) locales?: string[];
}

answer(SimulateUpdate, async ({ type, id, branch, locales }, { aggregates }) =>
  simulateUpdate(await aggregates.read(repository), branch, type, id, wordingFor(locales)),
);
