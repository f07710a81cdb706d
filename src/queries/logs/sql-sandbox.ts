import { fork, type ChildProcess } from 'node:child_process';
import { extname } from 'node:path';
import { inject, injectable } from 'inversify';
import type { Clock } from '../../domain/clock.js';
import {
  DataSourceException,
  InvalidInputException,
  InvalidStateException,
  LimitExceededException,
} from '../../domain/errors.js';
import type { Limits } from '../../domain/limits.js';
import { CLOCK, LIMITS } from '../../store/tokens.js';
import type { ResultSet, SqlAnswer } from './sql-protocol.js';

const MOST_RUNNING = 4;
const MOST_WAITING = 100;
const REFUSALS = { input: InvalidInputException, limit: LimitExceededException, source: DataSourceException };

/** The child's next message, or undefined if it ends first. */
function nextMessage(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve) => {
    const settle = (message?: unknown) => {
      child.off('message', settle).off('exit', ended).off('error', ended);
      resolve(message);
    };
    const ended = () => settle();
    child.on('message', settle).on('exit', ended).on('error', ended);
  });
}

/** Runs users' SQL in child processes, one of which is kept warm. */
@injectable()
export class SqlSandbox {
  private readonly busy = new Set<ChildProcess>();
  private readonly waiting: (() => void)[] = [];
  private slots = MOST_RUNNING;
  private warm?: ChildProcess;
  private closed = false;

  constructor(
    @inject(CLOCK) private readonly clock: Clock,
    @inject(LIMITS) private readonly limits: Limits,
  ) {}

  async run(file: string, sql: string, maxEntries: number): Promise<ResultSet> {
    if (this.waiting.length >= MOST_WAITING)
      throw new LimitExceededException('Too many SQL queries are waiting. Try again later.');
    if (this.slots > 0) this.slots--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const answer = await this.ask(file, sql, maxEntries);
      if ('result' in answer) return answer.result;
      throw new REFUSALS[answer.refusal](`Cannot run the SQL: ${answer.message}.`);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.slots++;
    }
  }

  close(): void {
    this.closed = true;
    for (const child of [this.warm, ...this.busy]) child?.kill('SIGKILL');
  }

  private async ask(file: string, sql: string, maxEntries: number): Promise<SqlAnswer> {
    const { sqlMs, sqlBytes } = this.limits;
    const child = await this.acquire();
    let stopped = 'it needs too much memory';
    const cancel = this.clock.after(sqlMs, () => {
      stopped = `it was stopped after ${sqlMs} ms`;
      child.kill('SIGKILL');
    });
    const reply = nextMessage(child);
    child.send({ file, sql, maxEntries, maxBytes: sqlBytes });
    const answer = (await reply) as SqlAnswer | undefined;
    cancel();
    this.release(child);
    if (!answer) this.requireOpen();
    return answer ?? { refusal: 'limit', message: stopped };
  }

  private async acquire(): Promise<ChildProcess> {
    this.requireOpen();
    const warm = this.warm?.connected ? this.warm : undefined;
    this.warm = undefined;
    // Run from source, the child needs this process's TypeScript loader; otherwise its flags could only do harm.
    const extension = extname(import.meta.url);
    const execArgv = extension === '.ts' ? process.execArgv : [];
    const child =
      warm ??
      fork(new URL(`./sql-process${extension}`, import.meta.url), {
        execArgv,
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      });
    this.busy.add(child);
    child.ref();
    if (warm ?? (await nextMessage(child))) return child;
    this.busy.delete(child);
    this.requireOpen();
    throw new DataSourceException('The process for SQL queries could not start.');
  }

  private release(child: ChildProcess): void {
    this.busy.delete(child);
    if (this.warm || this.closed || child.killed) {
      child.kill('SIGKILL');
      return;
    }
    this.warm = child;
    child.unref();
    child.channel?.unref();
  }

  private requireOpen(): void {
    if (this.closed) throw new InvalidStateException('Graftwork is closed.');
  }
}
