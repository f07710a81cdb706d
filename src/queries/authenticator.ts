import { inject, injectable } from 'inversify';
import { access, sessionFor } from '../domain/access/access.js';
import type { Session } from '../domain/access/session.js';
import type { Clock } from '../domain/clock.js';
import { Aggregates } from '../store/aggregates.js';
import { sha256 } from '../store/hash.js';
import { CLOCK } from '../store/tokens.js';

/** Reads the head of the access stream each time, so that a revocation holds at once on every node. */
@injectable()
export class Authenticator {
  constructor(
    @inject(Aggregates) private readonly aggregates: Aggregates,
    @inject(CLOCK) private readonly clock: Clock,
  ) {}

  async authenticate(token: unknown): Promise<Session> {
    return sessionFor(await this.aggregates.read(access), sha256(String(token)), this.clock.now());
  }
}
