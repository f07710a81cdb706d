import type { Command } from 'commander';
import { Graftwork } from '../index.js';
import { acts, type GlobalOptions } from './context.js';
import { show } from './output.js';
import { print } from './terminal.js';

export function addOperations(program: Command): void {
  acts(program.command('rebuild').description('build every view again from the log'), async ({ app }) => {
    let [events, shown] = [0, -1];
    await app.projections.rebuild({
      onProgress(progress) {
        const percent = Math.floor((100 * progress.position) / progress.head);
        events = progress.events;
        if (Math.floor(percent / 5) > shown) print(`${percent}% (${events} events)`, process.stderr);
        shown = Math.floor(percent / 5);
      },
    });
    return { events };
  });

  acts(
    program
      .command('backup')
      .description('write the log and its content to a new file, also while serving')
      .argument('<file>'),
    ({ app, args: [file = ''] }) => app.maintenance.backup(file),
  );

  program
    .command('restore')
    .description('fill an empty store of any kind from a backup')
    .argument('<file>')
    .action(async (file: string) => {
      const { data, store, json } = program.opts<GlobalOptions>();
      await show(await Graftwork.restore(file, { data, store }), json);
    });

  acts(
    program
      .command('verify')
      .description('check the streams, the hashes of content, and the views against a replay'),
    ({ app }) => app.maintenance.verify(),
  );

  acts(
    program.command('collect').description('remove content that no event names, once it is a day old'),
    ({ app }) => app.maintenance.collectBlobs(),
  );
}
