import { Argument, type Command } from 'commander';
import type { NodeReference } from '../domain/process/model/references.js';
import type { Change } from '../index.js';
import { verbsOf, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { instanceNamed } from './instance-names.js';

export const JSON_ARGUMENT = 'JSON, or a file with it';

export function paged(command: Command): Command {
  return command
    .option('--limit <n>', 'the size of the page', wholeNumber)
    .option('--after <next>', 'where the last page ended');
}

export interface Paging {
  limit?: number;
  after?: string;
}

export const templateVerbs = (parent: Command) => verbsOf(parent, new Argument('<id>', 'its ID or key'));
export const instanceVerbs = (parent: Command) =>
  verbsOf(parent, new Argument('<id>', 'its ID or business key'), instanceNamed);

export function addChange(parent: Command, manager: 'templates' | 'instances'): void {
  const command = (manager === 'templates' ? templateVerbs : instanceVerbs)(parent)<{
    reason?: string;
    dryRun?: boolean;
    rewind?: string;
  }>('change', 'apply a list of changes', async ({ app, s, args, options }, id) => {
    const changes = [await readJsonArgument(args[0] ?? '')].flat() as Change[];
    if (options.rewind !== undefined) {
      const [rewind, { reason }] = [nodeIn(options.rewind), options];
      return options.dryRun
        ? app.instances.checkChange(s, id, changes, { rewind })
        : app.instances.change(s, id, changes, { rewind, reason });
    }
    return options.dryRun
      ? app[manager].checkChange(s, id, changes)
      : app[manager].change(s, id, changes, { reason: options.reason });
  })
    .argument('<changes>', JSON_ARGUMENT)
    .option('--reason <text>', 'for the history')
    .option('--dry-run', 'only check');
  if (manager === 'instances') command.option('--rewind <node>', 'send work back to this node first');
}

export function nodeIn(text = ''): NodeReference {
  return /^\d+$/.test(text) ? Number(text) : text;
}
