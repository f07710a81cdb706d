import { Option, type Command } from 'commander';
import { ROLES } from '../domain/access/session.js';
import { Graftwork } from '../index.js';
import { createLogger } from '../platform/logger.js';
import { openOptions, wholeNumber, type GlobalOptions } from './context.js';
import { print } from './terminal.js';

interface ServeOptions extends GlobalOptions {
  port: number;
  host: string;
  baseUrl?: string;
  logLevel: string;
}

/** There is no default password: a store without any token gets one for an admin, which is shown once. */
async function firstToken(app: Graftwork): Promise<string | undefined> {
  const session = app.localSession('graftwork');
  if ((await app.access.listTokens(session)).length > 0) return undefined;
  await app.access.saveAgent(session, { agent: 'admin', roles: [...ROLES] });
  return (await app.access.issueToken(session, 'admin', { label: 'first start' })).token;
}

async function serve(options: ServeOptions): Promise<void> {
  const stopped = new Promise((resolve) => process.once('SIGTERM', resolve).once('SIGINT', resolve));
  const { host, port, baseUrl, logLevel, json } = options;
  const app = await Graftwork.open({
    ...openOptions(options),
    http: { host, port, baseUrl },
    logger: createLogger('graftwork', logLevel),
  });
  try {
    const [url, token] = [app.web.getBaseURL().href, await firstToken(app)];
    const lines = [
      ...(token ? [`Admin token (shown only now): ${token}`] : []),
      `Graftwork is listening on ${url}`,
    ];
    print(json ? JSON.stringify({ url, token }) : lines.join('\n'));
    await stopped;
  } finally {
    await app.close();
  }
}

export function addServe(program: Command): void {
  const levels = ['debug', 'info', 'warn', 'error', 'silent'];
  const command = program
    .command('serve')
    .description('run the server until SIGTERM or SIGINT')
    .addOption(
      new Option('--port <n>', 'the port; 0 picks a free one')
        .env('GRAFTWORK_PORT')
        .argParser(wholeNumber)
        .default(4780),
    )
    .addOption(
      new Option('--host <host>', 'the address to bind to').env('GRAFTWORK_HOST').default('127.0.0.1'),
    )
    .addOption(new Option('--base-url <url>', 'the public address, behind a proxy').env('GRAFTWORK_BASE_URL'))
    .addOption(
      new Option('--log-level <level>', 'what is logged to standard error')
        .env('GRAFTWORK_LOG_LEVEL')
        .choices(levels)
        .default('info'),
    );
  command.action(() => serve(command.optsWithGlobals()));
}
