import { CreateLog, WriteLogEntry } from '../automation/logs.js';
import type { Session } from '../domain/access/session.js';
import { InvalidInputException, UnknownEntityException } from '../domain/errors.js';
import { namedEntries } from '../domain/fields.js';
import type { Json } from '../domain/json.js';
import type { Logger } from '../domain/logger.js';
import { EXECUTION_HISTORY, MAIN_SOURCE, type LogColumn, type LogSchema } from '../domain/logs/log.js';
import { InjectedService } from '../platform/injected-service.js';
import * as queries from '../queries/catalogue.js';
import { named, type Buses } from './manager.js';

export type LogValue = Json | Date | LogValue[];

function isoIfDate(value: unknown): Json {
  if (!(value instanceof Date)) return value as Json;
  if (Number.isNaN(value.getTime())) throw new InvalidInputException('A Date among the values is invalid.');
  return value.toISOString();
}

function withIsoDates(value: unknown): Json {
  return Array.isArray(value) ? value.map(isoIfDate) : isoIfDate(value);
}

/** One table of a log manager. */
export class Log implements LogSchema {
  readonly name: string;
  /** The built-in ones first. */
  readonly columns: LogColumn[];
  readonly #buses: Buses;
  readonly #source: string;

  /** @internal */
  constructor(buses: Buses, source: string, { name, columns }: LogSchema) {
    this.#buses = buses;
    this.#source = source;
    this.name = name;
    this.columns = structuredClone(columns);
  }

  /** Gives the entry's ID. A column that is left out is null. */
  async write(session: Session, entry: Record<string, LogValue>): Promise<number> {
    const given = namedEntries(entry);
    // What has no entries is left for the command to refuse.
    const values = given
      ? Object.fromEntries(given.map(([key, value]) => [key, withIsoDates(value)]))
      : (entry as Record<string, Json>);
    return this.#buses.commands.dispatch(
      session,
      new WriteLogEntry({ source: this.#source, log: this.name, entry: values }),
    );
  }

  /** `condition` and `orderBy` are SQL: put values in with `formatCondition`. By default, all entries by ID. */
  async read(
    session: Session,
    condition?: string | null,
    orderBy?: string | null,
    maxEntries?: number,
    ...columns: string[]
  ) {
    const unknown = columns.find((name) => !this.columns.some((column) => column.name === name));
    if (unknown !== undefined)
      throw new InvalidInputException(`The log "${this.name}" has no column "${unknown}".`);
    if (![condition, orderBy].every((part) => typeof (part ?? '') === 'string')) {
      throw new InvalidInputException('A condition and an order are SQL text.');
    }
    const selected = columns.map((name) => `"${name}"`).join(', ') || '*';
    const sql = `SELECT ${selected} FROM "${this.name}" WHERE (${condition || '1'}\n) ORDER BY ${orderBy || 'id'}`;
    return this.#buses.queries.ask(session, new queries.QueryLogs({ source: this.#source, sql, maxEntries }));
  }
}

/** The logs of one data source, which SQL can join. */
export class LogManager extends InjectedService {
  /** @internal */
  constructor(
    private readonly buses: Buses,
    private readonly source: string,
    logger: Logger,
  ) {
    super(logger, ['Graftwork']);
  }

  override getTypeName(): string {
    return this.source === MAIN_SOURCE ? 'LogManager' : `LogManager/${this.source}`;
  }

  getExecutionHistory(): Log {
    if (this.source !== MAIN_SOURCE)
      throw new UnknownEntityException('Only the main log manager has the execution history.');
    return new Log(this.buses, this.source, EXECUTION_HISTORY);
  }

  async createLog(session: Session, schema: LogSchema): Promise<Log> {
    await this.buses.commands.dispatch(session, new CreateLog({ ...named(schema), source: this.source }));
    return this.getLog({ ...session, roles: ['reader'] }, schema.name);
  }

  async getLog(session: Session, name: string): Promise<Log> {
    const schema = await this.buses.queries.ask(
      session,
      new queries.GetLog({ source: this.source, log: name }),
    );
    return new Log(this.buses, this.source, schema);
  }

  listLogs(session: Session) {
    return this.buses.queries.ask(session, new queries.ListLogs({ source: this.source }));
  }

  /** Rows past `maxEntries` are dropped; 0 keeps all. */
  query(session: Session, sql: string, maxEntries?: number) {
    return this.buses.queries.ask(session, new queries.QueryLogs({ source: this.source, sql, maxEntries }));
  }

  async formatCondition(session: Session, log: LogSchema | string, format: string, ...values: LogValue[]) {
    const fields = {
      source: this.source,
      log: log instanceof Object ? log.name : log,
      format,
      values: values.map(withIsoDates),
    };
    return this.buses.queries.ask(session, new queries.FormatCondition(fields));
  }
}
