import { access, type Agent, type TokenInfo } from '../domain/access/access.js';
import { plain } from '../domain/json.js';
import { Declare } from '../messages/message.js';
import { answer, Query } from './query.js';

@Declare('ListAgents', 'admin', 'Lists the agents.')
export class ListAgents extends Query<ListAgents, Agent[]> {}

answer(ListAgents, async (_, { aggregates }) => plain([...(await aggregates.read(access)).agents.values()]));

@Declare('ListTokens', 'admin', 'Lists the tokens that are not revoked, without their secrets.')
export class ListTokens extends Query<ListTokens, TokenInfo[]> {}

answer(ListTokens, async (_, { aggregates }) => plain([...(await aggregates.read(access)).tokens.values()]));
