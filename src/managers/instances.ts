import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Change } from '../domain/process/changes/operations.js';
import type { Values } from '../domain/process/model.js';
import type { NodeReference } from '../domain/process/references.js';
import * as queries from '../queries/catalogue.js';
import { Manager, type Options } from './manager.js';

/** Running processes. A node is given by its ID, its key, or a name that is unique. */
export class InstanceManager extends Manager {
  start(session: Session, template: string, options?: Options<commands.StartInstance, 'template'>) {
    return this.dispatch(session, new commands.StartInstance({ ...options, template }));
  }

  get(session: Session, instance: string) {
    return this.ask(session, new queries.GetInstance({ instance }));
  }

  startStep(session: Session, instance: string, node: NodeReference) {
    return this.dispatch(session, new commands.StartStep({ instance, node }));
  }

  completeStep(session: Session, instance: string, node: NodeReference, outputs?: Values) {
    return this.dispatch(session, new commands.CompleteStep({ instance, node, outputs }));
  }

  decide(session: Session, instance: string, node: NodeReference, label: string) {
    return this.dispatch(session, new commands.Decide({ instance, node, label }));
  }

  checkChange(session: Session, instance: string, changes: Change[]) {
    return this.ask(session, new queries.CheckInstanceChange({ instance, changes }));
  }

  change(session: Session, instance: string, changes: Change[], options?: { reason?: string }) {
    return this.dispatch(session, new commands.ChangeInstance({ ...options, instance, changes }));
  }
}
