import { randomBytes } from 'node:crypto';
import {
  access,
  issueToken,
  removeAgent,
  revokeToken,
  saveAgent,
  type TokenInfo,
} from '../domain/access/access.js';
import { ROLES, type Role } from '../domain/access/session.js';
import { distinct } from '../domain/collections.js';
import { plain } from '../domain/json.js';
import { Declare } from '../messages/message.js';
import { list, name, oneOf, optional, time, uuid } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import { sha256 } from '../store/hash.js';
import { Command, eventOf, handle } from './command.js';

@Declare('SaveAgent', 'admin', "Adds an agent, or replaces an agent's roles, groups and position.")
export class SaveAgent extends Command<SaveAgent> {
  @Is(name) agent!: string;
  @Is(list(oneOf(ROLES))) roles!: Role[];
  @Is(optional(list(name, 0, 200))) groups?: string[];
  @Is(optional(name)) position?: string;
}

handle(SaveAgent, async ({ agent, roles, groups = [], position }, { execute }) => {
  await execute(access, (state) =>
    saveAgent(state, { agent, roles: distinct(roles), groups: distinct(groups), position }),
  );
});

@Declare('RemoveAgent', 'admin', "Removes an agent, and revokes the agent's tokens.")
export class RemoveAgent extends Command<RemoveAgent> {
  @Is(name) agent!: string;
}

handle(RemoveAgent, async ({ agent }, { execute }) => {
  await execute(access, (state) => removeAgent(state, agent));
});

export interface IssuedToken extends TokenInfo {
  /** The secret. It is given once: only its hash is kept, and a repeat under an idempotency key lacks it. */
  token?: string;
}

@Declare('IssueToken', 'admin', 'Makes a bearer token for an agent.')
export class IssueToken extends Command<IssueToken, IssuedToken> {
  @Is(name) agent!: string;
  @Is(optional(name)) label?: string;
  /** By default, it does not expire. */
  @Is(optional(time)) expiresAt?: string;
}

handle(IssueToken, async ({ agent, label, expiresAt }, { execute }) => {
  const token = `gw_${randomBytes(32).toString('hex')}`;
  const { events, repeated } = await execute(access, (state, { at, commandId }) =>
    issueToken(state, { id: commandId, agent, label, expiresAt }, sha256(token), Date.parse(at)),
  );
  const { data, metadata } = eventOf(events, 'TokenIssued');
  return plain({ ...data, hash: undefined, issuedAt: metadata.at, token: repeated ? undefined : token });
});

@Declare('RevokeToken', 'admin', 'Ends a token at once, on every node.')
export class RevokeToken extends Command<RevokeToken> {
  @Is(uuid) id!: string;
}

handle(RevokeToken, async ({ id }, { execute }) => {
  await execute(access, (state) => revokeToken(state, id));
});
