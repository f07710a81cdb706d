import type { IncomingMessage, ServerResponse } from 'node:http';

/** Calling it ends the request with 404, or with 500 if given an error, as Express expects of its third argument. */
export interface WebContext {
  (error?: unknown): void;
  /** Such as `/shop/admin`. The handler's `req.url` is the rest. */
  contextPath: string;
  initParams: Readonly<Record<string, string>>;
  /** Shared by all requests to the web app. */
  contextAttrs: Record<string, unknown>;
  resourceRoot?: string;
}

export interface WebApp {
  name: string;
  /** May be async. An Express app or Koa's `app.callback()` fits as it is. */
  handler(request: IncomingMessage, response: ServerResponse, context: WebContext): unknown;
  /** Runs before the first request. If it fails, the app is not deployed. */
  init?(context: Pick<WebContext, keyof WebContext>): unknown;
  destroy?(): unknown;
}

export interface DeploymentOptions {
  contextAttrs?: Record<string, unknown> | ReadonlyMap<string, unknown> | null;
  initParams?: Record<string, string> | ReadonlyMap<string, string> | null;
  /** `/` (the default) or `/*` for all, `/api/*` for a prefix, `*.json` for an ending, or an exact path. */
  urlMapping?: string | null;
  /** A folder of files to serve. Under a mapping for all, a file goes before the handler; otherwise after it. */
  resourceRoot?: string | null;
}
