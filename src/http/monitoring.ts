import { setTimeout as pause } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Gauge, Histogram, Registry } from 'prom-client';
import { requireRole } from '../domain/access/session.js';
import { StoreBusy } from '../store/remote.js';
import type { Backend } from './backend.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The name of the command or query. */
    operation?: string;
  }
}

/** Enough to replace a connection that has broken. */
const RECONNECT_MS = 100;

export function healthRoute(server: FastifyInstance, { log }: Backend): void {
  server.get('/health', async (_, reply) => {
    // A store in an outage is tried for longer than a probe will wait.
    const isUp = await Promise.race([
      Promise.all([log.head(), log.untilWritable(RECONNECT_MS)]).then(
        () => true,
        (error: unknown) => error instanceof StoreBusy,
      ),
      pause(2000, false, { ref: false }),
    ]);
    return reply.code(isUp ? 200 : 503).send({ status: isUp ? 'ok' : 'unavailable' });
  });
}

/** Times and logs each request by its route, so that no ID, token or value of a user is ever written. */
export function monitor(server: FastifyInstance, { log, logger }: Backend): Registry {
  const registry = new Registry();
  const registers = [registry];
  const requests = new Histogram({
    name: 'graftwork_request_seconds',
    help: 'How long requests take, by command, query or route.',
    labelNames: ['operation', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
    registers,
  });
  const gauge = (name: string, help: string, read: () => number | Promise<number>) =>
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        this.set(await read());
      },
    });
  gauge('graftwork_log_position', 'The head of the event log.', () => log.head().catch(() => NaN));
  gauge('process_resident_memory_bytes', 'Resident memory.', () => process.memoryUsage.rss());
  gauge('process_uptime_seconds', 'Time since the start of the process.', () => process.uptime());

  server.addHook('onResponse', (request, { statusCode: status, elapsedTime }, done) => {
    const operation = request.operation ?? request.routeOptions.url ?? 'unknown';
    const agent = (request.session as typeof request.session | undefined)?.agent ?? '-';
    requests.observe({ operation, status }, elapsedTime / 1000);
    logger.info(`${request.method} ${operation} ${status} ${elapsedTime.toFixed(1)}ms ${agent}`);
    done();
  });
  return registry;
}

export function metricsRoute(server: FastifyInstance, registry: Registry): void {
  server.get('/metrics', async (request, reply) => {
    requireRole(request.session, 'reader', 'Reading metrics');
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}
