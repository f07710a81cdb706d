import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import * as queries from '../queries/catalogue.js';
import { Manager } from './manager.js';

/** Locales may be listed as arguments or in one array; null stands for the default. */
type Locales = (string | string[] | null | undefined)[];

function flat(locales: Locales): string[] {
  return locales.flatMap((locale) => locale ?? []);
}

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

  getAllBranches(session: Session) {
    return this.ask(session, new queries.GetAllBranches());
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

  /** Without a comment, the revision takes the branch's. */
  releaseBranch(session: Session, branch: number, comment?: string | null) {
    return this.dispatch(session, new commands.ReleaseBranch({ branch, comment: comment ?? undefined }));
  }

  removeBranch(session: Session, branch: number) {
    return this.dispatch(session, new commands.RemoveBranch({ branch }));
  }
}
