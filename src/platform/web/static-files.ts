import { realpath, stat } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { join, relative, sep } from 'node:path';

/** The real path of a file below a real root, if it may be served. Links cannot lead out of the root. */
async function locate(root: string, path: string): Promise<{ file: string; isIndex: boolean } | undefined> {
  try {
    let file = await realpath(join(root, path));
    const isIndex = (await stat(file)).isDirectory();
    if (isIndex) file = await realpath(join(file, 'index.html'));
    const parts = relative(root, file).split(sep);
    const isPrivate = parts.some((part) => part.startsWith('.') || part.toUpperCase() === 'WEB-INF');
    return !isPrivate && file.startsWith(join(root, sep)) && (await stat(file)).isFile()
      ? { file: parts.join('/'), isIndex }
      : undefined;
  } catch {
    return undefined;
  }
}

/** Answers a GET or HEAD from a folder, and says whether it did. */
export async function serveFile(
  root: string,
  path: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  const found = request.method === 'GET' || request.method === 'HEAD' ? await locate(root, path) : undefined;
  if (!found) return false;
  const { originalUrl = '/' } = request as { originalUrl?: string };
  const [, asked = '', query = ''] = /^([^?]*)(.*)$/s.exec(originalUrl) ?? [];
  // Without the slash, a browser would look for the page's files in the folder above.
  if (found.isIndex && !asked.endsWith('/')) {
    response.writeHead(301, { Location: `${asked}/${query}`, 'Content-Length': 0 }).end();
    return true;
  }
  const { default: send } = await import('send');
  response.setHeader('X-Content-Type-Options', 'nosniff');
  send(request, encodeURI(`/${found.file}`), { root }).pipe(response);
  return true;
}
