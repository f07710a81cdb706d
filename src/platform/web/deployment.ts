import { realpath, stat } from 'node:fs/promises';
import { STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import { setTimeout as pause } from 'node:timers/promises';
import { messageOf, ServletDeploymentException } from '../../domain/errors.js';
import type { Logger } from '../../domain/logger.js';
import type { CheckedOptions } from './deployment-options.js';
import { serveFile } from './static-files.js';
import type { WebApp, WebContext } from './web-app.js';

export function endWith(response: ServerResponse, status: number): void {
  if (response.writableEnded) return;
  // Half an answer must not pass for a whole one.
  if (response.headersSent) return void response.destroy();
  for (const header of response.getHeaderNames()) response.removeHeader(header);
  response.writeHead(status, { 'Content-Type': 'text/plain; charset=utf-8' }).end(STATUS_CODES[status]);
}

const GRACE_MS = 5000;

/** Express and its middleware say by an error's own status what the client did wrong. */
function statusOf(error: unknown): number {
  const { statusCode, status = statusCode } = Object(error) as { status?: unknown; statusCode?: unknown };
  return typeof status === 'number' && status >= 400 && status in STATUS_CODES ? status : 500;
}

function matcherFor(mapping: string): ((path: string) => boolean) | undefined {
  if (mapping === '/' || mapping === '/*') return undefined;
  if (/^\*\.[^/*]+$/.test(mapping)) return (path) => path.endsWith(mapping.slice(1));
  if (/^\/[^*]+\/\*$/.test(mapping)) return (path) => `${path}/`.startsWith(mapping.slice(0, -1));
  if (/^\/[^*]+$/.test(mapping)) return (path) => path === mapping;
  throw new ServletDeploymentException(
    `The URL mapping "${mapping}" is none of /, /prefix/*, *.ending or /exact/path.`,
  );
}

async function folderAt(path: string): Promise<string> {
  try {
    if (!(await stat(path)).isDirectory()) throw new Error('it is a file');
    return await realpath(path);
  } catch (cause) {
    throw new ServletDeploymentException(`The resource root ${path} is no folder: ${messageOf(cause)}`, {
      cause,
    });
  }
}

/** One web app under one context. */
export class Deployment {
  private readonly underWay = new Set<Promise<unknown>>();
  private constructor(
    readonly app: WebApp,
    private readonly facts: Pick<WebContext, keyof WebContext>,
    private readonly matches: ((path: string) => boolean) | undefined,
    private readonly logger: Logger,
  ) {}

  static async of(
    contextPath: string,
    app: WebApp,
    options: CheckedOptions,
    logger: Logger,
  ): Promise<Deployment> {
    const matches = matcherFor(options.urlMapping ?? '/');
    const facts = {
      contextPath,
      initParams: Object.freeze({ ...options.initParams }),
      contextAttrs: options.contextAttrs,
      resourceRoot: options.resourceRoot ? await folderAt(options.resourceRoot) : undefined,
    };
    try {
      await app.init?.(facts);
    } catch (cause) {
      throw new ServletDeploymentException(`The web app "${app.name}" could not start: ${messageOf(cause)}`, {
        cause,
      });
    }
    return new Deployment(app, facts, matches, logger);
  }

  /** The requests under way get a while to finish with what the app is about to close. */
  async destroy(emergency: AbortSignal): Promise<void> {
    if (!this.app.destroy) return;
    const grace = pause(GRACE_MS, undefined, { ref: false, signal: emergency }).catch(() => undefined);
    await Promise.race([Promise.all(this.underWay), grace]);
    await this.app.destroy();
  }

  /** `path` is decoded, and lies below the context. */
  async serve(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const finish = (error?: unknown): void => {
      const status = error ? statusOf(error) : 404;
      if (status >= 500) this.logger.error(`The web app "${this.app.name}" failed: ${messageOf(error)}`);
      endWith(response, status);
    };
    const answered = new Promise((resolve) => response.once('close', resolve));
    this.underWay.add(answered);
    void answered.then(() => this.underWay.delete(answered));
    // Writing after the end raises an error event, which would otherwise stop the process.
    response.on('error', finish);
    try {
      const { resourceRoot } = this.facts;
      const isMapped = this.matches?.(path);
      if (!isMapped && resourceRoot && (await serveFile(resourceRoot, path, request, response))) return;
      if (isMapped === false) finish();
      else await this.app.handler(request, response, Object.assign(finish, this.facts));
    } catch (error) {
      finish(error ?? 'it threw nothing');
    }
  }
}
