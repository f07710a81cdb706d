import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Resolution } from '../domain/repository/conflicts.js';
import * as queries from '../queries/catalogue.js';
import { flat, Manager, named, type Locales, type Options } from './manager.js';

/** The repository's revisions and branches. */
export class RevisionManager extends Manager {
  getLatestRevision(session: Session) {
    return this.ask(session, new queries.GetLatestRevision());
  }

  getRevisionData(session: Session, revision: number) {
    return this.ask(session, new queries.GetRevisionData({ revision }));
  }

  getRevisions(session: Session) {
    return this.ask(session, new queries.GetRevisions());
  }

  /** Who stored, released or outdated what and when, newest first. */
  async getHistory(session: Session, options?: Options<queries.GetRepositoryHistory>) {
    return this.ask(session, new queries.GetRepositoryHistory(named(options)));
  }

  getAllBranches(session: Session) {
    return this.ask(session, new queries.GetAllBranches());
  }

  getAllBranchesIterator(session: Session) {
    return this.ask(session, new queries.IterateBranches());
  }

  getBranchData(session: Session, branch: number) {
    return this.ask(session, new queries.GetBranchData({ branch }));
  }

  createBranch(session: Session, comment?: string | null) {
    return this.dispatch(session, new commands.CreateBranch({ comment: comment ?? undefined }));
  }

  checkBranch(session: Session, branch: number, ...locales: Locales) {
    return this.ask(session, new queries.CheckBranch({ branch, locales: flat(locales) }));
  }

  diffBranch(session: Session, branch: number) {
    return this.ask(session, new queries.DiffBranch({ branch }));
  }

  updateBranch(session: Session, branch: number, force?: boolean, ...locales: Locales) {
    return this.dispatch(session, new commands.UpdateBranch({ branch, force, locales: flat(locales) }));
  }

  mergeBranch(session: Session, branch: number, resolutions?: Resolution[], ...locales: Locales) {
    return this.dispatch(session, new commands.MergeBranch({ branch, resolutions, locales: flat(locales) }));
  }

  /** Without a comment, the revision takes the branch's. */
  releaseBranch(session: Session, branch: number, comment?: string | null) {
    return this.dispatch(session, new commands.ReleaseBranch({ branch, comment: comment ?? undefined }));
  }

  removeBranch(session: Session, branch: number) {
    return this.dispatch(session, new commands.RemoveBranch({ branch }));
  }
}
