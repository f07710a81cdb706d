import { inject, injectable } from 'inversify';
import type { Session } from '../domain/access/session.js';
import type { Clock } from '../domain/clock.js';
import { feel } from '../formats/feel.js';
import { Catalogue } from '../messages/catalogue.js';
import { InFlight } from '../messages/in-flight.js';
import type { ResultOf } from '../messages/message.js';
import type { Shape } from '../messages/shape.js';
import { ProjectionRunner } from '../projections/runner.js';
import { Aggregates } from '../store/aggregates.js';
import { Blobs } from '../store/blobs.js';
import { EventLog } from '../store/event-log.js';
import { CLOCK } from '../store/tokens.js';
import { OpenIterators } from './iterators/open-iterators.js';
import type { AnyQuery, QueryContext } from './query.js';

export const QUERIES = Symbol('Queries');

export interface Queries {
  /** The answer reflects every command that was acknowledged before the call. */
  ask<Q extends AnyQuery>(session: Session, query: Q): Promise<ResultOf<Q>>;
}

@injectable()
export class QueryBus implements Queries {
  readonly catalogue: Catalogue<QueryContext>;
  readonly inFlight = new InFlight();

  constructor(
    @inject(QUERIES) queries: Shape[],
    @inject(ProjectionRunner) private readonly views: ProjectionRunner,
    @inject(Aggregates) private readonly aggregates: Aggregates,
    @inject(Blobs) private readonly blobs: Blobs,
    @inject(EventLog) private readonly log: EventLog,
    @inject(CLOCK) private readonly clock: Clock,
    @inject(OpenIterators) private readonly iterators: OpenIterators,
  ) {
    this.catalogue = new Catalogue('query', queries);
  }

  ask<Q extends AnyQuery>(session: Session, query: Q): Promise<ResultOf<Q>> {
    return this.inFlight.run(async () => {
      const { entry, fields } = this.catalogue.admit(session, query);
      const { views, aggregates, blobs, iterators, log, clock } = this;
      return (await entry.handler(fields, {
        session,
        conditions: feel,
        views,
        aggregates,
        blobs,
        iterators,
        log,
        clock,
      })) as ResultOf<Q>;
    });
  }
}
