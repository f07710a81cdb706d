import { reportOf } from '../../domain/report.js';
import type { ConflictReport, Resolution } from '../../domain/repository/conflicts.js';
import { mergeBranch } from '../../domain/repository/merging.js';
import { repository, type RepositoryState } from '../../domain/repository/repository.js';
import { updateBranch, type Update } from '../../domain/repository/updating.js';
import { wordingFor } from '../../domain/repository/wording.js';
import { Declare } from '../../messages/message.js';
import { locales, resolution } from '../../messages/repository-shapes.js';
import { flag, list, optional, serial } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, eventOf, handle, type CommandContext } from '../command.js';

async function carryOut(
  { execute }: CommandContext,
  decide: (state: RepositoryState) => Update,
): Promise<ConflictReport> {
  const { events, outcome } = await execute(repository, (state) => {
    const update = decide(state);
    return { events: update.events, outcome: update.report };
  });
  return events.length > 0
    ? reportOf(eventOf(events, 'BranchUpdated').data.overruled)
    : (outcome as ConflictReport);
}

@Declare('UpdateBranch', 'designer', 'Moves a branch onto the latest revision, unless an entity conflicts.')
export class UpdateBranch extends Command<UpdateBranch, ConflictReport> {
  @Is(serial) branch!: number;
  /** Lets the branch's version of each conflicting entity win. */
  @Is(optional(flag)) force?: boolean;
  @Is(locales) locales?: string[];
}

handle(UpdateBranch, ({ branch, force = false, locales }, context) =>
  carryOut(context, (state) => updateBranch(state, branch, force, wordingFor(locales))),
);

@Declare('MergeBranch', 'designer', 'Merges the latest revision into a branch, attribute by attribute.')
export class MergeBranch extends Command<MergeBranch, ConflictReport> {
  @Is(serial) branch!: number;
  @Is(optional(list(resolution))) resolutions?: Resolution[];
  /** Refuses the merge if this is no longer the latest revision. */
  @Is(optional(serial)) revision?: number;
  @Is(locales) locales?: string[];
}

handle(MergeBranch, (command, context) =>
  carryOut(context, (state) => mergeBranch(state, command.branch, command, wordingFor(command.locales))),
);
