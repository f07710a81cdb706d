import type { Aggregate, EventOf } from '../aggregate.js';
import { AccessDeniedException, InvalidInputException, UnknownEntityException } from '../errors.js';
import { plain, same } from '../json.js';
import type { Role, Session } from './session.js';

export interface Agent {
  agent: string;
  roles: Role[];
  groups: string[];
  position?: string;
}

export interface TokenInfo {
  id: string;
  agent: string;
  label?: string;
  issuedAt: string;
  expiresAt?: string;
}

export type AccessEvent = EventOf<{
  AgentSaved: Agent;
  /** Its tokens end with it. */
  AgentRemoved: { agent: string };
  /** Subscribers do not get `hash`. */
  TokenIssued: Omit<TokenInfo, 'issuedAt'> & { hash?: string };
  TokenRevoked: { id: string };
}>;

export interface AccessState {
  agents: Map<string, Agent>;
  /** Those that are not revoked, by the SHA-256 of their secret. */
  tokens: Map<string, TokenInfo>;
  revoked: Set<string>;
}

function revoke({ tokens, revoked }: AccessState, isMeant: (token: TokenInfo) => boolean): void {
  for (const [hash, token] of tokens) if (isMeant(token) && tokens.delete(hash)) revoked.add(token.id);
}

export const access: Aggregate<AccessState, AccessEvent> = {
  stream: 'access',
  initialState: () => ({ agents: new Map(), tokens: new Map(), revoked: new Set() }),
  evolve(state, { type, data, metadata }) {
    if (type === 'AgentSaved') {
      state.agents.set(data.agent, data);
    } else if (type === 'AgentRemoved') {
      state.agents.delete(data.agent);
      revoke(state, ({ agent }) => agent === data.agent);
    } else if (type === 'TokenIssued') {
      const { hash = '', ...token } = data;
      state.tokens.set(hash, { ...token, issuedAt: metadata.at });
    } else {
      revoke(state, ({ id }) => id === data.id);
    }
  },
};

function requireAgent(state: AccessState, name: string): Agent {
  const agent = state.agents.get(name);
  if (!agent) throw new UnknownEntityException(`There is no agent "${name}".`);
  return agent;
}

export function saveAgent(state: AccessState, agent: Agent): AccessEvent[] {
  return same(state.agents.get(agent.agent), agent) ? [] : [{ type: 'AgentSaved', data: agent }];
}

export function removeAgent(state: AccessState, name: string): AccessEvent[] {
  return [{ type: 'AgentRemoved', data: { agent: requireAgent(state, name).agent } }];
}

function hasExpired({ expiresAt }: { expiresAt?: string }, now: number): boolean {
  return expiresAt !== undefined && Date.parse(expiresAt) <= now;
}

export function issueToken(
  state: AccessState,
  token: Omit<TokenInfo, 'issuedAt'>,
  hash: string,
  now: number,
): AccessEvent[] {
  requireAgent(state, token.agent);
  if (hasExpired(token, now)) throw new InvalidInputException('A token must expire in the future.');
  return [{ type: 'TokenIssued', data: { ...token, hash } }];
}

export function revokeToken(state: AccessState, id: string): AccessEvent[] {
  if (state.revoked.has(id)) return [];
  if (![...state.tokens.values()].some((token) => token.id === id))
    throw new UnknownEntityException(`There is no token ${id}.`);
  return [{ type: 'TokenRevoked', data: { id } }];
}

/** The session has the agent's rights of this moment, not those of the token's issue. */
export function sessionFor(state: AccessState, hash: string, now: number): Session {
  const token = state.tokens.get(hash);
  if (!token) throw new AccessDeniedException('The token is unknown, or was revoked.');
  if (hasExpired(token, now))
    throw new AccessDeniedException(`The token expired at ${token.expiresAt ?? ''}.`);
  return plain(requireAgent(state, token.agent));
}
