import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onCleanup } from './app.js';
import { packed } from './packed.js';

/** The compiled command, as it is shipped. `npm test` builds it first. */
const MAIN = 'dist/cli/main.js';

/** Runs the packed command, or with `asShipped` the files that users get. A server always runs from those. */
export async function graftwork(args, { input, env, asShipped = false } = {}) {
  const child = spawn(process.execPath, [asShipped ? MAIN : join(await packed(), MAIN), ...args], {
    env: { ...process.env, ...env },
  });
  child.stdin.end(input);
  const [out, err, [code]] = await Promise.all([
    child.stdout.toArray(),
    child.stderr.toArray(),
    once(child, 'close'),
  ]);
  return { code, stdout: Buffer.concat(out).toString(), stderr: Buffer.concat(err).toString() };
}

/** Runs commands on one store, and gives their results. */
export function cliOn(...globals) {
  return async (...args) => {
    const { code, stdout, stderr } = await graftwork([...globals, '--json', ...args.map(String)]);
    if (code !== 0) throw Object.assign(new Error(stderr), { code });
    return JSON.parse(stdout);
  };
}

/** Starts `graftwork serve` on a free port of loopback. */
export async function servedBy(main, ...args) {
  const child = spawn(
    process.execPath,
    [main, 'serve', '--port', '0', '--json', '--log-level', 'silent', ...args],
    {
      stdio: ['ignore', 'pipe', 'inherit'],
    },
  );
  const exited = once(child, 'exit');
  onCleanup(() => (child.kill('SIGKILL'), exited));
  const [line] = await Promise.race([once(createInterface(child.stdout), 'line'), exited]);
  return { child, exited, ...JSON.parse(line) };
}

export const served = (...args) => servedBy(MAIN, ...args);
