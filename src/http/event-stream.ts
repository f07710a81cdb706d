import { once } from 'node:events';
import type { FastifyInstance } from 'fastify';
import { requireRole } from '../domain/access/session.js';
import { messageOf } from '../domain/errors.js';
import { same } from '../domain/json.js';
import { sessionOf } from './authentication.js';
import type { Backend } from './backend.js';
import { header, parameter, wholeNumber } from './request-values.js';

const HEARTBEAT_MS = 15_000;

/** Server-sent events whose IDs are positions, so that a client resumes with `Last-Event-ID`. */
export function eventRoute(server: FastifyInstance, backend: Backend): void {
  const { feed, log, logger, closing } = backend;
  const streams = new Set<AbortController>();
  closing.addEventListener('abort', () => streams.forEach((stream) => stream.abort()));

  server.get('/api/events', { exposeHeadRoute: false }, async (request, reply) => {
    const { session } = request;
    requireRole(session, 'reader', 'Subscribing to events');
    const start = header(request, 'Last-Event-ID') ?? parameter(request, 'from');
    const from = start === 'now' ? await log.head() : wholeNumber(start, 'from');
    const response = reply.hijack().raw;
    const stream = new AbortController();
    if (closing.aborted) stream.abort();
    streams.add(stream);
    response.on('close', () => stream.abort());
    response.writeHead(200, {
      'Content-Type': 'text/event-stream',
      'Cache-Control': 'no-store',
      'X-Accel-Buffering': 'no',
    });
    response.write(': open\n\n');
    const heartbeat = setInterval(() => response.write(':\n\n'), HEARTBEAT_MS);
    try {
      for await (const event of feed.follow(session, { from }, stream.signal)) {
        // A stream must not outlive its token, nor the roles that it was opened with.
        if (!same(await sessionOf(request.raw, backend), session)) break;
        const isTaken = response.write(`id: ${event.position}\ndata: ${JSON.stringify(event)}\n\n`);
        if (!isTaken) await once(response, 'drain', { signal: stream.signal });
      }
    } catch (error) {
      if (!stream.signal.aborted)
        logger.info(`An event stream of "${session.agent}" ended: ${messageOf(error)}`);
    } finally {
      clearInterval(heartbeat);
      streams.delete(stream);
      response.end();
    }
  });
}
