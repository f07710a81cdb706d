import { plain } from '../../domain/json.js';
import { createBranch, releaseBranch, removeBranch } from '../../domain/repository/branches.js';
import type { Branch } from '../../domain/repository/descriptors.js';
import { repository } from '../../domain/repository/repository.js';
import { Declare } from '../../messages/message.js';
import { optional, serial, text } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, eventOf, handle } from '../command.js';

@Declare('CreateBranch', 'designer', 'Opens a branch on the latest revision.')
export class CreateBranch extends Command<CreateBranch, Branch> {
  @Is(optional(text)) comment?: string;
}

handle(CreateBranch, async ({ comment }, { execute }) => {
  const { events } = await execute(repository, (state) => createBranch(state, comment));
  const { data, metadata } = eventOf(events, 'BranchCreated');
  const { at, agent: creator, agentPosition: creatorPosition } = metadata;
  return plain({ ...data, createdAt: at, modifiedAt: at, creator, creatorPosition });
});

@Declare('ReleaseBranch', 'releaser', 'Checks a branch, and makes it the next revision.')
export class ReleaseBranch extends Command<ReleaseBranch> {
  @Is(serial) branch!: number;
  /** By default, the branch's comment. */
  @Is(optional(text)) comment?: string;
}

handle(ReleaseBranch, async ({ branch, comment }, { execute }) => {
  await execute(repository, (state) => releaseBranch(state, branch, comment));
});

@Declare('RemoveBranch', 'designer', 'Drops a branch with all its changes.')
export class RemoveBranch extends Command<RemoveBranch> {
  @Is(serial) branch!: number;
}

handle(RemoveBranch, async ({ branch }, { execute }) => {
  await execute(repository, (state) => removeBranch(state, branch));
});
