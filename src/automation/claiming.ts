import { ClaimStep } from '../commands/catalogue.js';
import { Command } from '../commands/command.js';
import { GraftworkError } from '../domain/errors.js';
import { STEP_ROLES } from '../domain/process/actions.js';
import type { Job } from '../domain/process/leasing.js';
import { attempts, backoffMs, leaseMs } from '../messages/lease-rules.js';
import { Declare } from '../messages/message.js';
import { integer, name, optional } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import { GetDueSteps } from '../queries/catalogue.js';
import { handleAsSeries } from './series.js';

@Declare(
  'ClaimSteps',
  STEP_ROLES,
  'Takes leases on the steps of a worker or component that are due, and gives them as jobs.',
)
export class ClaimSteps extends Command<ClaimSteps, Job[]> {
  @Is(name) component!: string;
  /** By default, 1. */
  @Is(optional(integer(1, 1000))) limit?: number;
  @Is(leaseMs) leaseMs?: number;
  @Is(attempts) attempts?: number;
  @Is(backoffMs) backoffMs?: number;
}

/** What it means to have been overtaken by another worker, or by a change, since the worklist was read. */
const OVERTAKEN = ['INVALID_STATE', 'UNKNOWN_ENTITY', 'ACCESS_DENIED', 'CONCURRENCY'];

handleAsSeries(
  ClaimSteps,
  async ({ component, limit = 1, leaseMs, attempts, backoffMs }, { commands, queries }, { session }) => {
    const due = await queries.ask(session, new GetDueSteps({ component, limit }));
    const claims = await Promise.allSettled(
      due.map((step) =>
        commands.dispatch(session, new ClaimStep({ ...step, component, leaseMs, attempts, backoffMs })),
      ),
    );
    const jobs = claims.flatMap((claim) => (claim.status === 'fulfilled' ? (claim.value ?? []) : []));
    const isFault = (error: unknown) => !(error instanceof GraftworkError && OVERTAKEN.includes(error.code));
    const fault = claims.find((claim) => claim.status === 'rejected' && isFault(claim.reason));
    // Leases that were won must reach their worker, even if another claim failed.
    if (fault?.status === 'rejected' && jobs.length === 0) throw fault.reason;
    return jobs;
  },
);
