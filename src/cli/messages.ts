import { Option, type Command } from 'commander';
import { CommandBus } from '../commands/command-bus.js';
import { UnknownEntityException } from '../domain/errors.js';
import { toCsv } from '../formats/csv.js';
import type { Catalogue } from '../messages/catalogue.js';
import { messageFrom } from '../messages/wire.js';
import { QueryLogs } from '../queries/catalogue.js';
import { QueryBus } from '../queries/query-bus.js';
import { acts, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { SHOWN, table } from './output.js';
import { print } from './terminal.js';

const FIELDS = 'its fields: JSON, a JSON file, or - for standard input';

async function messageIn(
  { byName }: Pick<Catalogue<never>, 'byName'>,
  [name = '', fields = '{}']: string[],
): Promise<never> {
  const entry = byName.get(name);
  if (!entry)
    throw new UnknownEntityException(`"${name}" is none of: ${[...byName.keys()].sort().join(', ')}.`);
  return messageFrom(entry.shape, await readJsonArgument(fields));
}

export function addMessages(program: Command): void {
  acts<{ idempotencyKey?: string }>(
    program
      .command('dispatch')
      .description('send any command')
      .argument('<name>')
      .argument('[fields]', FIELDS)
      .option('--idempotency-key <key>', 'makes a repeat return the first result'),
    async ({ app, s, args, options: { idempotencyKey } }) =>
      app.commands.dispatch(s, await messageIn(app.container.get(CommandBus).catalogue, args), {
        idempotencyKey,
      }),
    'anywhere',
  );

  acts(
    program.command('ask').description('send any query').argument('<name>').argument('[fields]', FIELDS),
    async ({ app, s, args }) =>
      app.queries.ask(s, await messageIn(app.container.get(QueryBus).catalogue, args)),
  );

  acts<{ format: string; max?: number; source?: string }>(
    program
      .command('sql')
      .description('run a SELECT on the logs')
      .argument('<sql>')
      .addOption(new Option('--format <format>').choices(['table', 'json', 'csv']).default('table'))
      .option('--max <n>', 'the most rows', wholeNumber)
      .option('--source <name>', 'a further log manager'),
    async ({ app, s, args: [sql = ''], options }) => {
      const result = await app.queries.ask(
        s,
        new QueryLogs({ sql, maxEntries: options.max, source: options.source }),
      );
      if (options.format === 'csv') return Buffer.from(toCsv(result));
      print(
        options.json || options.format === 'json'
          ? JSON.stringify(result)
          : table(result.columns, result.rows),
      );
      return SHOWN;
    },
  );
}
