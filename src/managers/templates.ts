import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Change } from '../domain/process/changes/operations.js';
import type { Outline } from '../domain/process/outline.js';
import * as queries from '../queries/catalogue.js';
import { Manager } from './manager.js';

/** Process templates: immutable released versions, and at most one draft each. */
export class TemplateManager extends Manager {
  create(session: Session, outline: Outline) {
    return this.dispatch(session, new commands.CreateTemplate({ outline }));
  }

  /** By default the newest version, which may be the draft. */
  get(session: Session, template: string, version?: number) {
    return this.ask(session, new queries.GetTemplate({ template, version }));
  }

  checkChange(session: Session, template: string, changes: Change[]) {
    return this.ask(session, new queries.CheckTemplateChange({ template, changes }));
  }

  change(session: Session, template: string, changes: Change[], options?: { reason?: string }) {
    return this.dispatch(session, new commands.ChangeTemplate({ ...options, template, changes }));
  }

  release(session: Session, template: string) {
    return this.dispatch(session, new commands.ReleaseTemplate({ template }));
  }

  discardDraft(session: Session, template: string) {
    return this.dispatch(session, new commands.DiscardDraft({ template }));
  }
}
