import { reportOf, type CheckReport } from '../../domain/report.js';
import { checkBranch } from '../../domain/repository/branch-check.js';
import type { Branch, Revision } from '../../domain/repository/descriptors.js';
import { repository, requireBranch } from '../../domain/repository/repository.js';
import { wordingFor } from '../../domain/repository/wording.js';
import { Declare } from '../../messages/message.js';
import { locales } from '../../messages/repository-shapes.js';
import { serial } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, Query } from '../query.js';
import { fromRepository, listAll } from './reading.js';

@Declare('GetLatestRevision', 'reader', 'Gives the latest revision.')
export class GetLatestRevision extends Query<GetLatestRevision, Revision> {}

answer(GetLatestRevision, (_, context) => fromRepository(context, (view) => view.latestRevision()));

@Declare('GetRevisionData', 'reader', 'Gives one revision.')
export class GetRevisionData extends Query<GetRevisionData, Revision> {
  @Is(serial) revision!: number;
}

answer(GetRevisionData, ({ revision }, context) =>
  fromRepository(context, (view) => view.revision(revision)),
);

@Declare('GetRevisions', 'reader', 'Lists all revisions, from the empty revision 0 on.')
export class GetRevisions extends Query<GetRevisions, Revision[]> {}

answer(GetRevisions, (_, context) => listAll(context, (view) => view.revisions()));

@Declare('GetAllBranches', 'reader', 'Lists the open branches.')
export class GetAllBranches extends Query<GetAllBranches, Branch[]> {}

answer(GetAllBranches, (_, context) => listAll(context, (view) => view.branches()));

@Declare('GetBranchData', 'reader', 'Gives one open branch.')
export class GetBranchData extends Query<GetBranchData, Branch> {
  @Is(serial) branch!: number;
}

answer(GetBranchData, ({ branch }, context) => fromRepository(context, (view) => view.branch(branch)));

@Declare('CheckBranch', 'reader', 'Reports the conflicts that would stop the release of a branch.')
export class CheckBranch extends Query<CheckBranch, CheckReport> {
  @Is(serial) branch!: number;
  @Is(locales) locales?: string[];
}

answer(CheckBranch, async ({ branch, locales }, { aggregates }) => {
  const state = await aggregates.read(repository);
  return reportOf(checkBranch(state, requireBranch(state, branch), wordingFor(locales)));
});
