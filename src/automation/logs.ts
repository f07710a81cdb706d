import { Command, eventOf } from '../commands/command.js';
import { ConcurrencyException } from '../domain/errors.js';
import type { Json } from '../domain/json.js';
import { createLog, log, MAIN_SOURCE, writeEntry, type LogColumn } from '../domain/logs/log.js';
import { columns, identifier } from '../messages/log-shapes.js';
import { Declare } from '../messages/message.js';
import { dictionary, json, optional } from '../messages/rules.js';
import { Is } from '../messages/shape.js';
import { GetLogEntryId, ListLogs } from '../queries/catalogue.js';
import { handleAsSeries } from './series.js';

/** Only so that a store which refuses every append cannot hold a command for good. */
const MOST_ROUNDS = 200;

/** No entry depends on another, so one that others keep getting ahead of has only to wait for its turn. */
async function inTurn<T>(append: () => Promise<T>): Promise<T> {
  for (let round = 1; ; round++) {
    try {
      return await append();
    } catch (error) {
      if (!(error instanceof ConcurrencyException) || round === MOST_ROUNDS) throw error;
    }
  }
}

@Declare(
  'CreateLog',
  'designer',
  'Makes a log with a schema of its own. Making the same one again does nothing.',
)
export class CreateLog extends Command<CreateLog> {
  @Is(identifier) name!: string;
  @Is(columns) columns!: LogColumn[];
  @Is(optional(identifier)) source?: string;
}

handleAsSeries(
  CreateLog,
  async ({ name, columns, source = MAIN_SOURCE }, { queries }, { session, execute }) => {
    // It fails for a log manager that this node lacks, whose logs nobody could read.
    await queries.ask({ ...session, roles: ['reader'] }, new ListLogs({ source }));
    await execute(log(source, name), (state) => createLog(state, columns));
  },
);

@Declare('WriteLogEntry', 'worker', 'Adds an entry to a log, and gives its ID.')
export class WriteLogEntry extends Command<WriteLogEntry, number> {
  @Is(identifier) log!: string;
  @Is(dictionary(json)) entry!: Record<string, Json>;
  @Is(optional(identifier)) source?: string;
}

handleAsSeries(
  WriteLogEntry,
  async ({ log: name, entry, source = MAIN_SOURCE }, { queries }, { session, execute }) => {
    const reader = { ...session, roles: ['reader'] as const };
    if (source !== MAIN_SOURCE) await queries.ask(reader, new ListLogs({ source }));
    const { events } = await inTurn(() => execute(log(source, name), (state) => writeEntry(state, entry)));
    // The ID follows from the order of the whole log, which only the view knows.
    return queries.ask(
      reader,
      new GetLogEntryId({ source, position: eventOf(events, 'LogEntryWritten').position }),
    );
  },
);
