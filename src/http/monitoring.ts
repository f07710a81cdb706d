import { setTimeout as pause } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { Gauge, Histogram, Registry } from 'prom-client';
import { requireRole } from '../domain/access/session.js';
import type { Backlog } from '../queries/duty-board.js';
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
/** A view that is being built must not keep a probe waiting. */
const BACKLOG_MS = 500;

function backlogOf({ duties }: Backend): Promise<Backlog | undefined> {
  return Promise.race([
    duties.backlog().catch(() => undefined),
    pause(BACKLOG_MS, undefined, { ref: false }),
  ]);
}

export function healthRoute(server: FastifyInstance, backend: Backend): void {
  const { log } = backend;
  server.get('/health', async (_, reply) => {
    const counting = backlogOf(backend);
    // A store in an outage is tried for longer than a probe will wait.
    const isUp = await Promise.race([
      Promise.all([log.head(), log.untilWritable(RECONNECT_MS)]).then(
        () => true,
        (error: unknown) => error instanceof StoreBusy,
      ),
      pause(2000, false, { ref: false }),
    ]);
    const duties = await counting;
    const health = { status: isUp ? 'ok' : 'unavailable', duties: duties?.backlog ? duties : undefined };
    return reply.code(isUp ? 200 : 503).send(health);
  });
}

/** Times and logs each request by its route, so that no ID, token or value of a user is ever written. */
export function monitor(server: FastifyInstance, backend: Backend): Registry {
  const { log, logger } = backend;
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
  const measured = async (field: keyof Backlog) => (await backlogOf(backend))?.[field] ?? NaN;
  gauge('graftwork_duty_backlog', 'How many duties are due.', () => measured('backlog'));
  gauge(
    'graftwork_duty_age_seconds',
    'How long the oldest duty has been due.',
    async () => (await measured('ageMs')) / 1000,
  );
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
