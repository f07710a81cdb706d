import type { Observable, Subscription } from 'rxjs';
import { CompleteStep, ExtendLease, FailStep } from '../commands/catalogue.js';
import type { Commands } from '../commands/command-bus.js';
import type { Session } from '../domain/access/session.js';
import type { Clock } from '../domain/clock.js';
import {
  InvalidInputException,
  InvalidStateException,
  LimitExceededException,
  messageOf,
} from '../domain/errors.js';
import type { Logger } from '../domain/logger.js';
import type { Job, LeaseTerms } from '../domain/process/leasing.js';
import type { Values } from '../domain/process/model.js';
import { ClaimSteps } from './claiming.js';

export interface RunningJob extends Job {
  /** Aborts when the lease is lost or the worker stops. */
  signal: AbortSignal;
}

/** Gives the step's outputs, or throws to fail this attempt. */
export type JobHandler = (job: RunningJob) => Values | void | Promise<Values | void>;

export interface Surroundings {
  commands: Commands;
  clock: Clock;
  logger: Logger;
  /** Emits when there may be new work. */
  changes: Observable<unknown>;
}

export interface Assignment extends Required<LeaseTerms> {
  component: string;
  handler: JobHandler;
  session: Session;
  concurrency: number;
}

/** Back-offs and leases end without an event, so the worker also looks this often. */
const LOOK_MS = 250;
const STOP_GRACE_MS = 5000;

function errorText(error: unknown): string {
  return messageOf(error)
    .slice(0, 2000)
    .replace(/[\0\p{Surrogate}]/gu, '\uFFFD');
}

/** Claims one component's steps and runs a handler on them, keeping each lease alive meanwhile. */
export class Worker {
  private readonly running = new Map<Promise<void>, AbortController>();
  private readonly subscription: Subscription;
  /** A registered worker is a reason for the process to stay. */
  private readonly anchor = setInterval(() => undefined, 2 ** 30);
  private cancelLook = (): void => undefined;
  private claiming?: Promise<void>;
  private wanted = false;
  private stopping?: Promise<void>;
  private lastComplaint?: string;

  constructor(
    private readonly assignment: Assignment,
    private readonly surroundings: Surroundings,
  ) {
    this.subscription = surroundings.changes.subscribe(() => this.look());
    this.look();
  }

  /** Claims no more, and waits a few seconds for the running handlers. A job that outlasts them is offered again. */
  stop(graceMs = STOP_GRACE_MS): Promise<void> {
    return (this.stopping ??= this.windDown(graceMs));
  }

  private async windDown(graceMs: number): Promise<void> {
    this.subscription.unsubscribe();
    this.cancelLook();
    await this.claiming;
    for (const controller of this.running.values()) controller.abort();
    let timer;
    await Promise.race([
      Promise.all(this.running.keys()),
      new Promise((resolve) => (timer = setTimeout(resolve, graceMs))),
    ]);
    clearTimeout(timer);
    clearInterval(this.anchor);
  }

  private look(): void {
    if (this.stopping) return;
    this.cancelLook();
    this.cancelLook = this.surroundings.clock.after(LOOK_MS, () => this.look());
    this.wanted = true;
    this.claiming ??= this.claim().finally(() => {
      this.claiming = undefined;
      if (this.wanted) this.look();
    });
  }

  private async claim(): Promise<void> {
    const { component, session, concurrency, leaseMs, attempts, backoffMs } = this.assignment;
    await new Promise(setImmediate);
    this.wanted = false;
    const limit = concurrency - this.running.size;
    if (limit === 0 || this.stopping) return;
    try {
      const claim = new ClaimSteps({ component, limit, leaseMs, attempts, backoffMs });
      for (const job of await this.surroundings.commands.dispatch(session, claim)) this.begin(job);
      this.lastComplaint = undefined;
    } catch (error) {
      this.complain('cannot claim steps', error);
    }
  }

  private begin(job: Job): void {
    const controller = new AbortController();
    const stopExtending = this.keepLease(job, controller);
    const done: Promise<void> = this.perform(job, controller.signal)
      .catch((error: unknown) =>
        this.complain(`cannot report on "${job.name}" of instance ${job.instance}`, error),
      )
      .finally(() => {
        stopExtending();
        this.running.delete(done);
        this.look();
      });
    this.running.set(done, controller);
  }

  private async perform(job: Job, signal: AbortSignal): Promise<void> {
    const { handler, session } = this.assignment;
    const { commands } = this.surroundings;
    const claim = { instance: job.instance, node: job.node, lease: job.lease };
    const fail = (error: unknown) =>
      commands.dispatch(session, new FailStep({ ...claim, error: errorText(error) }));
    let outputs;
    try {
      outputs = (await handler({ ...job, signal })) as Values | undefined;
    } catch (error) {
      return fail(error);
    }
    try {
      await commands.dispatch(session, new CompleteStep({ ...claim, outputs }));
    } catch (error) {
      if (!(error instanceof InvalidInputException || error instanceof LimitExceededException)) throw error;
      await fail(error);
    }
  }

  private keepLease({ instance, node, lease }: Job, controller: AbortController): () => void {
    const { session, leaseMs } = this.assignment;
    const { commands, clock } = this.surroundings;
    const extend = (): void => {
      cancel = clock.after(leaseMs / 3, extend);
      commands
        .dispatch(session, new ExtendLease({ instance, node, lease, leaseMs }))
        .catch((error: unknown) => {
          // After any other failure the lease may still hold, and the next beat tries again.
          if (!(error instanceof InvalidStateException)) return;
          cancel();
          controller.abort(error);
        });
    };
    let cancel = clock.after(leaseMs / 3, extend);
    return () => cancel();
  }

  private complain(what: string, error: unknown): void {
    const complaint = `The worker for "${this.assignment.component}" ${what}: ${messageOf(error)}`;
    if (complaint !== this.lastComplaint) this.surroundings.logger.warn(complaint);
    this.lastComplaint = complaint;
  }
}
