import type { Command } from 'commander';
import type { Values } from '../index.js';
import { acts, wholeNumber } from './context.js';
import { readJsonArgument } from './files.js';
import { JSON_ARGUMENT } from './process-options.js';

export function addMessaging(program: Command): void {
  const sending = (verb: string, description: string) =>
    program.command(verb).description(description).argument('<name>').argument('[data]', JSON_ARGUMENT);

  acts<{ key?: string; ttlMs?: number; id?: string; instance?: string }>(
    sending('message', 'publish a message')
      .option('--key <key>', 'what its receiver correlates by')
      .option('--ttl-ms <n>', 'how long it is kept; by default, an hour', wholeNumber)
      .option('--id <id>', 'a repeat with the same name and ID is dropped')
      .option('--instance <id>', 'the only instance that may take it'),
    async ({ app, s, args: [name = '', data = '{}'], options: { key, ttlMs, id, instance } }) =>
      app.messages.publish(s, name, {
        key,
        ttlMs,
        id,
        instance,
        data: (await readJsonArgument(data)) as Values,
      }),
  );

  acts(sending('signal', 'broadcast a signal'), async ({ app, s, args: [name = '', data = '{}'] }) =>
    app.messages.broadcast(s, name, { data: (await readJsonArgument(data)) as Values }),
  );
}
