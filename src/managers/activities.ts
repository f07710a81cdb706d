import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Versioned } from '../domain/repository/descriptors.js';
import type { Definition } from '../domain/repository/entity.js';
import * as queries from '../queries/catalogue.js';
import { entityMethods } from './entities.js';
import { Manager, type Options } from './manager.js';

/** Versioned definitions: components, their operations, and the activities of those. */
export class ActivityManager extends Manager {
  private readonly shared = entityMethods(this.buses, 'definition');

  readonly getLatestDefinition = this.shared.latest;
  readonly getLatestDefinitions = this.shared.allLatest;
  readonly getDefinitionRevision = this.shared.atRevision;
  readonly getDefinitionsRevision = this.shared.allAtRevision;
  readonly getDefinitionRevisions = this.shared.revisions;
  readonly getDevelopmentDefinition = this.shared.inBranch;
  readonly getDevelopmentDefinitions = this.shared.allInBranch;
  readonly revertDevelopmentDefinition = this.shared.revert;
  readonly outdateDefinition = this.shared.outdate;

  storeDevelopmentDefinition(session: Session, definition: Definition & Partial<Versioned>, branch: number) {
    return this.dispatch(session, new commands.StoreDefinition({ definition, branch }));
  }

  resolveActivity(session: Session, id: string, scope?: Options<queries.ResolveActivity, 'id'>) {
    return this.ask(session, new queries.ResolveActivity({ ...scope, id }));
  }
}
