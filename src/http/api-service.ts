import { InjectedService } from '../platform/injected-service.js';
import type { WebService } from '../platform/web/web-service.js';
import type { Backend } from './backend.js';
import { deployConsole } from './console.js';

/** Deploys Graftwork's own routes, and the console, as web apps. */
export class ApiService extends InjectedService {
  private readonly closing = new AbortController();

  constructor(private readonly backend: Omit<Backend, 'closing'>) {
    super(backend.logger, ['Graftwork', 'WebService']);
  }

  override getTypeName(): string {
    return 'HttpApi';
  }

  override async start(): Promise<void> {
    const web = this.getService<WebService>('WebService');
    // Fastify is loaded only by those who serve.
    const { createApi } = await import('./api.js');
    const api = await createApi({ ...this.backend, closing: this.closing.signal });
    await deployConsole(web);
    for (const context of ['api', 'health', 'metrics']) {
      await web.deploy(context, {
        name: context,
        handler(request, response) {
          request.url = `/${context}${request.url?.replace(/^\/(?=\?|$)/, '') ?? ''}`;
          api.routing(request, response);
        },
      });
    }
  }

  /** Event streams never end by themselves, and would hold up the drain. */
  override preShutdown(): void {
    this.closing.abort();
  }
}
