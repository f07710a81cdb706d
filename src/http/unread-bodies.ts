import { finished, PassThrough } from 'node:stream';
import type { FastifyInstance } from 'fastify';

/** How long a client may go on sending a body that has been answered. */
const LINGER_MS = 60_000;

/**
 * Closing a connection with unread bytes resets it, and a client that is still sending then never sees the answer.
 * So the answer goes out at once, and the rest of the body is read and thrown away.
 */
export function discardUnreadBodies(server: FastifyInstance, closing: AbortSignal): void {
  const lingering = new Set<() => void>();
  closing.addEventListener('abort', () => lingering.forEach((cut) => cut()));

  server.addHook('onSend', ({ raw, headers }, reply, payload, done) => {
    const hasBody = Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
    if (!hasBody || raw.readableEnded || raw.destroyed) return done(null, payload);
    raw.unpipe().resume();
    if (raw.complete) return done(null, payload);
    const { socket } = raw;
    const cut = () => void socket.destroy();
    const deadline = setTimeout(cut, LINGER_MS).unref();
    // Node closes such a connection as soon as the answer ends, so its end is held back.
    const held = !reply.raw.shouldKeepAlive && typeof payload === 'string' ? new PassThrough() : undefined;
    const release = () => {
      clearTimeout(deadline);
      lingering.delete(cut);
      socket.off('close', release);
      held?.end();
    };
    lingering.add(cut);
    // A request that has been answered is not told when its connection closes.
    socket.once('close', release);
    finished(raw, release);
    if (held) {
      reply.header('Content-Length', Buffer.byteLength(payload as string));
      held.write(payload);
    }
    done(null, held ?? payload);
  });
}
