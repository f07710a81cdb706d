import {
  AccessDeniedError,
  EventStoreDBClient,
  jsonEvent,
  MaxAppendSizeExceededError,
  StreamDeletedError,
  StreamNotFoundError,
  WrongExpectedVersionError,
  type EventData,
  type ReadAllOptions,
  type ReadStreamOptions,
  type RecordedEvent,
  type ResolvedEvent,
  type StreamingRead,
} from '@eventstore/db-client';
import { InvalidInputException } from '../../domain/errors.js';
import { addressOf, Remote, type RemoteOptions } from '../remote.js';
import { weightOfJson } from '../../domain/weight.js';

export type EsdbRecord = RecordedEvent;

/** The gRPC codes for an invalid argument, a denied or unknown call, and missing credentials. */
const FINAL_CODES: unknown[] = [3, 7, 12, 16];
const FINAL_ERRORS = [AccessDeniedError, MaxAppendSizeExceededError, StreamDeletedError];

function isOutage(error: unknown): boolean {
  if (FINAL_ERRORS.some((kind) => error instanceof kind)) return false;
  return !FINAL_CODES.includes((error as { code?: unknown }).code);
}

/** A follower may lag, and decisions must rest on all that was acknowledged. */
const ON_LEADER = { requiresLeader: true };

/** Takes our own setting out of the URL, since the client warns of settings that it does not know. */
function splitPrefix(url: string): [rest: string, prefix: string] {
  const [, base = url, query = ''] = /^(.*)\?([^?@]*)$/s.exec(url) ?? [];
  const settings = query.split('&').filter(Boolean);
  const ours = settings.findLast((setting) => setting.startsWith('prefix='));
  const prefix = ours?.slice('prefix='.length) ?? 'graftwork';
  if (!/^[A-Za-z][\w-]{0,63}$/.test(prefix))
    throw new InvalidInputException(
      "The store's prefix takes a letter, then up to 63 letters, digits, _ or -.",
    );
  const others = settings.filter((setting) => !setting.startsWith('prefix=')).join('&');
  return [others ? `${base}?${others}` : base, prefix];
}

function clientFor(url: string): EventStoreDBClient {
  let client;
  try {
    client = EventStoreDBClient.connectionString(url);
  } catch (error) {
    // The parser's message repeats the URL with its password.
    const reason = error instanceof Error && !error.message.includes('esdb') ? ` ${error.message}` : '';
    throw new InvalidInputException(`The store is no valid EventStoreDB URL.${reason}`);
  }
  // This keeps it to plain appends. Its batched ones share one table of promises across the process: a connection
  // that breaks empties it, and the next answer on any other connection then throws where nobody can catch it.
  return Object.assign(client, { supports: () => Promise.resolve(false) });
}

/** What one read may hold in memory. The client parses JSON as it arrives, that of other applications too. */
const READ_BYTES = 8 * 1024 * 1024;

function weightOf({ data }: EsdbRecord): number {
  return data instanceof Uint8Array ? data.length : weightOfJson(JSON.stringify(data));
}

/** The client, with calls that are repeated through an outage. */
export class Connection {
  readonly client: EventStoreDBClient;
  readonly remote: Remote;
  readonly prefix: string;

  constructor(url: string, options?: RemoteOptions) {
    const [rest, prefix] = splitPrefix(url);
    this.prefix = prefix;
    this.client = clientFor(rest);
    this.remote = new Remote(addressOf(url), isOutage, options);
  }

  /** The name of a stream that the store keeps for itself. No stream of events can have it. */
  own(name: string): string {
    return `${this.prefix}:${name}`;
  }

  /**
   * Appends after `count` records, or after any number, and tells whether the stream had that many. The server
   * takes a repeat with the same IDs for the first.
   */
  append(stream: string, count: number | 'any', events: EventData[]): Promise<boolean> {
    const expectedRevision = count === 'any' ? count : count === 0 ? 'no_stream' : BigInt(count - 1);
    return this.remote.call(async () => {
      try {
        return (await this.client.appendToStream(stream, events, { ...ON_LEADER, expectedRevision })).success;
      } catch (error) {
        if (error instanceof WrongExpectedVersionError) return false;
        throw error;
      }
    });
  }

  read(stream: string, from: number, maxCount: number): Promise<EsdbRecord[]> {
    return this.readStream(stream, { fromRevision: BigInt(from), maxCount });
  }

  async last(stream: string, patienceMs?: number): Promise<EsdbRecord | undefined> {
    return (
      await this.readStream(stream, { fromRevision: 'end', direction: 'backwards', maxCount: 1 }, patienceMs)
    )[0];
  }

  async *whole(stream: string): AsyncGenerator<EsdbRecord> {
    for (let from = 0; ;) {
      const page = await this.read(stream, from, 2000);
      if (page.length === 0) return;
      yield* page;
      from += page.length;
    }
  }

  readAll(options: ReadAllOptions): Promise<EsdbRecord[]> {
    return this.page(() => this.client.readAll({ ...ON_LEADER, ...options }));
  }

  /** The server frees the space at its next scavenge, but for that of a stream's last record, so that is an empty one. */
  async remove(stream: string): Promise<void> {
    if (!(await this.last(stream))) return;
    await this.append(stream, 'any', [jsonEvent({ type: 'Removed', data: {} })]);
    await this.remote.call(() =>
      this.client.deleteStream(stream, ON_LEADER).catch((error: unknown) => {
        // That is the server's answer for a stream that does not exist.
        if (!(error instanceof WrongExpectedVersionError)) throw error;
      }),
    );
  }

  close(): Promise<void> {
    this.remote.close();
    return this.client.dispose();
  }

  private readStream(stream: string, options: ReadStreamOptions, patienceMs?: number): Promise<EsdbRecord[]> {
    return this.page(() => this.client.readStream(stream, { ...ON_LEADER, ...options }), patienceMs);
  }

  /** A read that is cut short at READ_BYTES has two records at least, since the first may be one that is known. */
  private page(open: () => StreamingRead<ResolvedEvent>, patienceMs?: number): Promise<EsdbRecord[]> {
    return this.remote.call(async () => {
      const reading = open().on('error', () => undefined);
      const records = [];
      let bytes = 0;
      try {
        for await (const { event } of reading) {
          if (!event) continue;
          bytes += weightOf(event);
          if (records.push(event) === 1 || bytes < READ_BYTES) continue;
          await reading.cancel();
          break;
        }
      } catch (error) {
        if (!(error instanceof StreamNotFoundError)) throw error;
      }
      // Closing ends a read as if there were nothing more.
      this.remote.requireOpen();
      return records;
    }, patienceMs);
  }
}
