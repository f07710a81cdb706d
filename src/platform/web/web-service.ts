import type { IncomingMessage, ServerResponse } from 'node:http';
import { InvalidStateException, messageOf, ServletDeploymentException } from '../../domain/errors.js';
import type { Logger } from '../../domain/logger.js';
import { InjectedService } from '../injected-service.js';
import { Deployment, endWith } from './deployment.js';
import { Listener } from './listener.js';
import type { DeploymentOptions, WebApp } from './web-app.js';

export interface HttpSettings {
  /** By default, loopback only. */
  host?: string;
  /** 0 picks a free one. */
  port?: number;
  /** The address under which browsers reach the server, if that is not its own. */
  baseUrl?: string;
  /** Opens no port: your own server passes requests to `app.web.listener`. It needs `baseUrl`. */
  embedded?: boolean;
}

const RESERVED = ['', 'api', 'health', 'metrics', 'console'];
const OPTIONS = ['contextAttrs', 'initParams', 'urlMapping', 'resourceRoot'];
const MOST_SEGMENTS = 16;

function segmentsOf(context: unknown): string[] {
  const segments = typeof context === 'string' ? context.replace(/^\/|\/$/g, '').split('/') : ['?'];
  const isFine = (segment: string) => /^(?!\.\.?$)[^?#%\\\p{C}]+$/u.test(segment);
  if (segments.join('/') === '' || (segments.length <= MOST_SEGMENTS && segments.every(isFine)))
    return segments;
  throw new ServletDeploymentException(
    `${JSON.stringify(context)} is no context. Give a path such as "shop/admin".`,
  );
}

/** Publishes web apps under contexts, on a server of its own or inside another. */
export class WebService extends InjectedService {
  /** A context is held without a deployment while its app starts. */
  private readonly deployments = new Map<string, Deployment | undefined>();
  private readonly sharedAttrs: Record<string, unknown> = {};
  private server?: Listener;
  private baseUrl?: URL;

  /** @internal */
  constructor(
    private readonly settings: HttpSettings | undefined,
    logger: Logger,
    requires: string[],
  ) {
    super(logger, requires);
    if (settings?.baseUrl) this.baseUrl = new URL(settings.baseUrl.replace(/\/*$/, '/'));
  }

  /** A request listener for your own server. With `next`, it passes on what no web app has a context for. */
  readonly listener = (request: IncomingMessage, response: ServerResponse, next?: () => void): void => {
    const [, rawPath = '', query = ''] = /^([^?]*)(.*)$/s.exec(request.url ?? '') ?? [];
    const raw = rawPath.replace(/^\/+/, '').split('/');
    let segments: string[];
    try {
      segments = raw.map(decodeURIComponent);
    } catch {
      return next ? next() : endWith(response, 400);
    }
    // A proxy, or a framework that mounts us under a path, may have taken that path off; a plain server has not.
    const base = (this.baseUrl?.pathname ?? '').split('/').filter(Boolean);
    const skipped =
      !('originalUrl' in request) && base.every((part, index) => part === raw[index]) ? base.length : 0;
    const isOutside = this.settings?.embedded && !('originalUrl' in request) && skipped < base.length;
    if (isOutside) return next ? next() : endWith(response, 404);
    for (
      let end = Math.min(segments.length, skipped + MOST_SEGMENTS);
      end > skipped || end === segments.length;
      end--
    ) {
      const deployment = this.deployments.get(segments.slice(skipped, end).join('/'));
      if (!deployment) continue;
      const mounted = ['', ...base, ...raw.slice(skipped, end)].join('/');
      Object.assign(request, {
        originalUrl: mounted + ['', ...raw.slice(end)].join('/') + query,
        baseUrl: mounted,
      });
      request.url = `/${raw.slice(end).join('/')}${query}`;
      return void deployment.serve(`/${segments.slice(end).join('/')}`, request, response);
    }
    return next ? next() : endWith(response, 404);
  };

  getBaseURL(): URL {
    if (!this.baseUrl)
      throw new InvalidStateException('Graftwork serves no HTTP. Open it with the http option.');
    return new URL(this.baseUrl);
  }

  /** Gives the app's URL. The longest context that a request's path begins with gets the request. */
  async deployWebApp(context: string, app: WebApp, options?: DeploymentOptions | null): Promise<URL> {
    const segments = segmentsOf(context);
    if (RESERVED.includes(segments[0] ?? ''))
      throw new ServletDeploymentException(`The context "${context}" is reserved for Graftwork.`);
    return this.deploy(segments.join('/'), app, options ?? {});
  }

  async undeployWebApp(context: string, name: string): Promise<void> {
    const segments = segmentsOf(context);
    const app = this.deployments.get(segments.join('/'))?.app;
    if (!app || app.name !== name || RESERVED.includes(segments[0] ?? '')) {
      throw new ServletDeploymentException(`No web app "${name}" of yours is deployed at "${context}".`);
    }
    await this.undeploy(segments.join('/'));
  }

  /** @internal Also takes a reserved context. The root context gets only its own path. */
  async deploy(context: string, app: WebApp, options: DeploymentOptions = {}): Promise<URL> {
    const refuse = (why: string) => new ServletDeploymentException(`Cannot deploy at "${context}": ${why}.`);
    const { name, handler } = (app as Partial<WebApp> | null) ?? {};
    const unknown = Object.keys(options).find((option) => !OPTIONS.includes(option));
    if (!this.baseUrl || this.ping() < 0)
      throw refuse('Graftwork serves no HTTP. Open it with the http option');
    if (!name || typeof handler !== 'function') throw refuse('a web app needs a name and a handler');
    if (unknown !== undefined) throw refuse(`"${unknown}" is no option (known are ${OPTIONS.join(', ')})`);
    if (this.deployments.has(context)) throw refuse('the context is taken');
    const url = new URL(`./${context.split('/').map(encodeURIComponent).join('/')}`, this.baseUrl);
    const contextAttrs = Object.assign(this.settings?.embedded ? this.sharedAttrs : {}, options.contextAttrs);
    this.deployments.set(context, undefined);
    try {
      this.deployments.set(
        context,
        await Deployment.of(url.pathname, app, { ...options, contextAttrs }, this.logger),
      );
    } catch (error) {
      this.deployments.delete(context);
      throw error;
    }
    return url;
  }

  override getTypeName(): string {
    return 'WebService';
  }

  override async start(): Promise<void> {
    if (!this.settings || this.settings.embedded) return;
    this.server = new Listener(this.listener);
    const url = await this.server.listen(this.settings.host ?? '127.0.0.1', this.settings.port ?? 0);
    this.baseUrl ??= url;
  }

  /** Requests are drained before any service that they may use is shut down. */
  override async preShutdown(emergency: boolean): Promise<void> {
    await this.server?.drain(emergency);
  }

  override async shutdown(emergency: boolean): Promise<void> {
    for (const context of [...this.deployments.keys()]) {
      await this.undeploy(context, emergency).catch((error: unknown) => this.logger.error(messageOf(error)));
    }
  }

  private async undeploy(context: string, emergency = false): Promise<void> {
    const deployment = this.deployments.get(context);
    this.deployments.delete(context);
    try {
      await deployment?.destroy(emergency);
    } catch (cause) {
      throw new ServletDeploymentException(
        `The web app at "${context}" failed to stop: ${messageOf(cause)}`,
        { cause },
      );
    }
  }
}
