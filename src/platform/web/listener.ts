import { once } from 'node:events';
import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

const DRAIN_MS = 10_000;
const SILENCE_MS = 120_000;
/** Longer than the 60 seconds of common proxies, which would else send requests on connections that are closing. */
const KEEP_ALIVE_MS = 72_000;

/** An HTTP server that can be drained. */
export class Listener {
  private readonly server: Server;
  private readonly open = new Set<ServerResponse>();
  private closed?: Promise<unknown>;

  constructor(handle: RequestListener) {
    // A large upload may take any time, as long as it moves.
    const timeouts = { requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: KEEP_ALIVE_MS };
    this.server = createServer(timeouts, (request, response) => {
      this.open.add(response);
      response.once('close', () => {
        this.open.delete(response);
        if (this.closed) this.server.closeIdleConnections();
      });
      handle(request, response);
    }).setTimeout(SILENCE_MS);
  }

  async listen(host: string, port: number): Promise<URL> {
    await once(this.server.listen(port, host), 'listening');
    const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
    return new URL(
      `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${(this.server.address() as AddressInfo).port}/`,
    );
  }

  /** Takes no more connections, and waits a while for the requests under way. */
  async drain(emergency: AbortSignal): Promise<void> {
    this.closed ??= new Promise((resolve) => this.server.close(resolve));
    // A connection that has never sent a request does not count as idle.
    const sweeper = setInterval(
      () => (this.open.size === 0 || emergency.aborted) && this.server.closeAllConnections(),
      20,
    );
    const deadline = setTimeout(() => this.server.closeAllConnections(), DRAIN_MS);
    await this.closed;
    clearInterval(sweeper);
    clearTimeout(deadline);
  }
}
