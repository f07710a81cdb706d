import { ClaimSteps } from '../automation/claiming.js';
import { Worker, type JobHandler, type Surroundings } from '../automation/worker.js';
import { CompleteStep, ExtendLease, FailStep, HandBackStep } from '../commands/catalogue.js';
import type { Claimed } from '../commands/process/claimed-job.js';
import { ThrowError } from '../commands/process/steps.js';
import type { Session } from '../domain/access/session.js';
import { InvalidStateException } from '../domain/errors.js';
import type { Values } from '../domain/process/model/model.js';
import { DEFAULT_TERMS, type LeaseTerms } from '../domain/process/running/leasing.js';
import { attempts, backoffMs, leaseMs } from '../messages/lease-rules.js';
import { callback, integer, name, optional } from '../messages/rules.js';
import { Is, readShape } from '../messages/shape.js';
import { Manager, named, type Buses, type Options } from './manager.js';

export class WorkerOptions implements LeaseTerms {
  /** How many steps run at once. By default, 8. */
  @Is(optional(integer(1, 1000))) concurrency?: number;
  /** The name in the history. By default, `worker:<component>`. */
  @Is(optional(name)) agent?: string;
  @Is(leaseMs) leaseMs?: number;
  @Is(attempts) attempts?: number;
  @Is(backoffMs) backoffMs?: number;
}

class Registration extends WorkerOptions {
  @Is(name) component!: string;
  @Is({ ...callback, optional: false }) handler!: JobHandler;
}

/** Runs automatic steps in this process, and lets workers elsewhere claim them. Delivery is at least once. */
export class WorkerManager extends Manager {
  private readonly workers = new Set<Worker>();
  private stopped = false;

  /** @internal */
  constructor(
    buses: Buses,
    private readonly surroundings: Surroundings,
  ) {
    super(buses);
  }

  /** Runs `handler` for each step with this `worker`, or with an activity of this component, until it is stopped. */
  register(component: string, handler: JobHandler, options?: WorkerOptions): { stop(): Promise<void> } {
    if (this.stopped) throw new InvalidStateException('Graftwork is closed.');
    const checked: object = readShape(
      Registration,
      { ...named<object>(options), component, handler },
      'worker',
    );
    // Code in this process is trusted with the steps of every group.
    const session: Session = {
      agent: options?.agent ?? `worker:${component}`,
      roles: ['worker', 'admin'],
      groups: [],
    };
    const worker = new Worker(
      { ...DEFAULT_TERMS, concurrency: 8, ...checked, component, handler, session },
      this.surroundings,
    );
    this.workers.add(worker);
    return { stop: () => worker.stop().finally(() => this.workers.delete(worker)) };
  }

  async claim(session: Session, component: string, options?: Options<ClaimSteps, 'component'>) {
    return this.dispatch(session, new ClaimSteps({ ...named(options), component }));
  }

  extend(session: Session, { instance, node, lease }: Claimed, leaseMs?: number) {
    return this.dispatch(session, new ExtendLease({ instance, node, lease, leaseMs }));
  }

  complete(session: Session, { instance, node, lease }: Claimed, outputs?: Values) {
    return this.dispatch(session, new CompleteStep({ instance, node, lease, outputs }));
  }

  async fail(
    session: Session,
    { instance, node, lease }: Claimed,
    error?: unknown,
    options?: { final?: boolean },
  ) {
    return this.dispatch(session, new FailStep({ ...named(options), instance, node, lease, error }));
  }

  handBack(session: Session, { instance, node, lease }: Claimed) {
    return this.dispatch(session, new HandBackStep({ instance, node, lease }));
  }

  /** Ends a job with an error for the process's handlers. */
  throwError(session: Session, { instance, node, lease }: Claimed, code: string, data?: Values) {
    return this.dispatch(session, new ThrowError({ instance, node, lease, code, data }));
  }

  /** @internal */
  async stopAll(graceMs?: number): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.workers].map((worker) => worker.stop(graceMs)));
  }
}
