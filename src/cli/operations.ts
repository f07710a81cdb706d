import type { Command } from 'commander';
import { acts } from './context.js';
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
}
