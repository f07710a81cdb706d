import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { WebService } from '../platform/web/web-service.js';

const BUNDLE = fileURLToPath(new URL('../../dist/web', import.meta.url));

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data:",
  "base-uri 'self'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The console is static files that call the public API: its page at the root, and the rest under `console`. */
export async function deployConsole(web: WebService): Promise<void> {
  // A checkout has no bundle before its first build.
  if (!existsSync(join(BUNDLE, 'index.html'))) return;
  const template = await readFile(join(BUNDLE, 'index.html'), 'utf8');
  await web.deploy('', {
    name: 'console',
    handler(_request, response, { contextPath }) {
      response.writeHead(200, {
        'Content-Type': 'text/html; charset=utf-8',
        'Content-Security-Policy': POLICY,
        'Cache-Control': 'no-cache',
        'Referrer-Policy': 'no-referrer',
        'X-Content-Type-Options': 'nosniff',
      });
      response.end(template.replace('<base href="./"', () => `<base href="${contextPath}"`));
    },
  });
  await web.deploy(
    'console',
    { name: 'console files', handler: (_request, _response, notFound) => notFound() },
    { resourceRoot: join(BUNDLE, 'console') },
  );
}
