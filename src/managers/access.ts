import * as commands from '../commands/catalogue.js';
import type { Session } from '../domain/access/session.js';
import type { Authenticator } from '../queries/authenticator.js';
import * as queries from '../queries/catalogue.js';
import { Manager, named, type Buses, type Options } from './manager.js';

/** Agents and their tokens. */
export class AccessManager extends Manager {
  /** @internal */
  constructor(
    buses: Buses,
    private readonly authenticator: Authenticator,
  ) {
    super(buses);
  }

  /** The session that a token stands for. */
  authenticate(token: string): Promise<Session> {
    return this.authenticator.authenticate(token);
  }

  saveAgent(session: Session, agent: Options<commands.SaveAgent>) {
    return this.dispatch(session, new commands.SaveAgent(agent));
  }

  removeAgent(session: Session, agent: string) {
    return this.dispatch(session, new commands.RemoveAgent({ agent }));
  }

  listAgents(session: Session) {
    return this.ask(session, new queries.ListAgents());
  }

  async issueToken(session: Session, agent: string, options?: Options<commands.IssueToken, 'agent'>) {
    return this.dispatch(session, new commands.IssueToken({ ...named(options), agent }));
  }

  revokeToken(session: Session, id: string) {
    return this.dispatch(session, new commands.RevokeToken({ id }));
  }

  listTokens(session: Session) {
    return this.ask(session, new queries.ListTokens());
  }
}
