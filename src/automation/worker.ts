import { once, setMaxListeners } from 'node:events';
import type { Observable, Subscription } from 'rxjs';
import { CompleteStep, ExtendLease, FailStep, HandBackStep } from '../commands/catalogue.js';
import type { Commands } from '../commands/command-bus.js';
import type { AnyCommand } from '../commands/command.js';
import { claimOf } from '../commands/process/claimed-job.js';
import { ThrowError } from '../commands/process/steps.js';
import type { Session } from '../domain/access/session.js';
import type { Clock } from '../domain/clock.js';
import {
  InvalidInputException,
  InvalidStateException,
  LimitExceededException,
  messageOf,
} from '../domain/errors.js';
import type { Logger } from '../domain/logger.js';
import type { Values } from '../domain/process/model/model.js';
import type { Job, LeaseTerms } from '../domain/process/running/leasing.js';
import { reasonFor } from '../messages/reason.js';
import { ClaimSteps } from './claiming.js';
import { isProcessError } from './process-error.js';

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

type Ending = { outputs: Values | undefined } | { error?: unknown };

/** Back-offs and leases end without an event, so the worker also looks this often. */
const LOOK_MS = 250;
const STOP_GRACE_MS = 5000;
/** How long a stop waits for the store to take jobs back. After that, their leases run out. */
const HAND_BACK_MS = 1000;
const LONGEST_REASON = 2000;

/** Claims one component's steps and runs a handler on them, keeping each lease alive meanwhile. */
export class Worker {
  private readonly running = new Map<Promise<unknown>, AbortController>();
  private readonly subscription: Subscription;
  /** A registered worker is a reason for the process to stay. */
  private readonly anchor = setInterval(() => undefined, 2 ** 30);
  private cancelLook = (): void => undefined;
  private claiming?: Promise<void>;
  private wanted = false;
  private stopping?: Promise<void>;
  /** Aborts when a stop has waited long enough. */
  private readonly patience = new AbortController();
  private lastComplaint?: string;

  constructor(
    private readonly assignment: Assignment,
    private readonly surroundings: Surroundings,
  ) {
    setMaxListeners(assignment.concurrency + 1, this.patience.signal);
    this.subscription = surroundings.changes.subscribe(() => this.look());
    this.look();
  }

  /**
   * Claims no more, and waits a few seconds for the running handlers. A job that ends without a result, or outlasts
   * the wait, is handed back. A second call may shorten the wait.
   */
  async stop(graceMs = STOP_GRACE_MS): Promise<void> {
    const timer = setTimeout(() => this.patience.abort(), graceMs);
    await (this.stopping ??= this.windDown());
    clearTimeout(timer);
  }

  private async windDown(): Promise<void> {
    this.subscription.unsubscribe();
    this.cancelLook();
    for (const controller of this.running.values()) controller.abort();
    let timer;
    const storeIsSilent = once(this.patience.signal, 'abort').then(
      () => new Promise((resolve) => (timer = setTimeout(resolve, HAND_BACK_MS))),
    );
    const reported = Promise.resolve(this.claiming).then(() => Promise.all(this.running.keys()));
    await Promise.race([reported, storeIsSilent]);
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
    const done: Promise<unknown> = this.perform(job, controller.signal)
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

  private async perform(job: Job, signal: AbortSignal): Promise<unknown> {
    const send = (command: AnyCommand) =>
      this.surroundings.commands.dispatch(this.assignment.session, command);
    const claim = claimOf(job);
    // A handler that gives up because it is told to stop says nothing about the step.
    const giveUp = (error: unknown) =>
      send(
        this.stopping
          ? new HandBackStep(claim)
          : new FailStep({
              ...claim,
              error: reasonFor(error ?? '', LONGEST_REASON).trim() || 'The handler gave no reason.',
            }),
      );
    const ending: Ending = this.stopping ? {} : await this.handle({ ...job, signal });
    const thrown = 'error' in ending && isProcessError(ending.error) ? ending.error : undefined;
    if (!('outputs' in ending) && !thrown) return giveUp(ending.error);
    try {
      if (!thrown) return await send(new CompleteStep({ ...claim, ...ending }));
      const { code, data } = thrown;
      const message = thrown.message === code ? undefined : reasonFor(thrown.message, LONGEST_REASON);
      return await send(new ThrowError({ ...claim, code, data, message }));
    } catch (error) {
      if (!(error instanceof InvalidInputException || error instanceof LimitExceededException)) throw error;
      return giveUp(error);
    }
  }

  /** Ends with the handler, or with the worker's patience. */
  private handle(job: RunningJob): Promise<Ending> {
    const run = async () => ({ outputs: (await this.assignment.handler(job)) as Values | undefined });
    return new Promise((resolve) => {
      const abandon = () => resolve({});
      this.patience.signal.addEventListener('abort', abandon);
      void run()
        .then(resolve, (error: unknown) => resolve({ error }))
        .finally(() => this.patience.signal.removeEventListener('abort', abandon));
    });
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
