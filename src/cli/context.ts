import { readdir } from 'node:fs/promises';
import { userInfo } from 'node:os';

import { InvalidArgumentError, Option, type Argument, type Command } from 'commander';
import { Graftwork, type OpenOptions, type Session } from '../index.js';
import { EventLog } from '../store/event-log.js';
import { openStore } from '../store/open.js';
import { show } from './output.js';

export interface GlobalOptions {
  data: string;
  store?: string;
  agent?: string;
  logManagers?: string[];
  json?: boolean;
}

export function addGlobalOptions(program: Command): Command {
  return program
    .addOption(
      new Option('--data <dir>', 'the data folder').env('GRAFTWORK_DATA').default('./graftwork-data'),
    )
    .addOption(
      new Option('--store <url>', 'a postgres:// or esdb:// store instead of the embedded one').env(
        'GRAFTWORK_STORE',
      ),
    )
    .addOption(
      new Option('--agent <name>', 'who acts, for the history (default: your login name)').env(
        'GRAFTWORK_AGENT',
      ),
    )
    .addOption(
      new Option('--log-managers <names>', 'further log managers, with commas')
        .env('GRAFTWORK_LOG_MANAGERS')
        .argParser(listOf),
    )
    .option('--json', 'print results and errors as JSON');
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function listOf(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no name.
    return 'cli';
  }
}

export function openOptions({
  data,
  store,
  logManagers,
}: GlobalOptions): Pick<OpenOptions, 'data' | 'store' | 'logManagers'> {
  return { data, store, logManagers };
}

/** A mistyped folder or database must not pass for an empty store. A folder that was just made for it may. */
async function requireStore(options: GlobalOptions, isStrict: boolean): Promise<void> {
  const isNew =
    options.store === undefined && (await readdir(options.data).catch(() => undefined))?.length === 0;
  if (isNew && !isStrict) return;
  await (await openStore(options, { mustExist: true })).close();
}

export interface Invocation<Options> {
  app: Graftwork;
  /** Whoever can open the data folder has every role. */
  s: Session;
  args: string[];
  options: Options & GlobalOptions;
}

/** Whether a command may begin a store anywhere, only in an empty folder, or nowhere. */
type Beginning = 'anywhere' | 'if-empty' | 'never';

/** Makes a command open the store, do its work, and print what that gives. Only one that writes runs duties. */
export function acts<Options = object>(
  command: Command,
  work: (invocation: Invocation<Options>) => Promise<unknown>,
  begins: Beginning = 'if-empty',
): void {
  command.action(async () => {
    const options = command.optsWithGlobals<Options & GlobalOptions>();
    if (begins !== 'anywhere') await requireStore(options, begins === 'never');
    const app = await Graftwork.open({ ...openOptions(options), duties: false });
    let writes = 0;
    app.container.get(EventLog).written.subscribe(() => writes++);
    try {
      await show(
        await work({ app, s: app.localSession(options.agent ?? loginName()), args: command.args, options }),
        options.json,
      );
      if (writes > 0) await app.settle();
    } finally {
      await app.close();
    }
  });
}

/** Adds verbs whose first argument names what they act on. Their `args` are the others. */
export function verbsOf(
  parent: Command,
  subject: Argument,
  identify?: (app: Graftwork, s: Session, text: string) => Promise<string>,
) {
  return <Options>(
    verb: string,
    description: string,
    work: (invocation: Invocation<Options>, subject: string) => Promise<unknown>,
  ) => {
    const command = parent.command(verb).description(description).addArgument(subject);
    acts<Options>(command, async ({ args: [text = '', ...args], ...rest }) =>
      work({ ...rest, args }, (await identify?.(rest.app, rest.s, text)) ?? text),
    );
    return command;
  };
}
