import { finished, PassThrough, Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { requireRole } from '../domain/access/session.js';
import { InvalidInputException, LimitExceededException, UnknownEntityException } from '../domain/errors.js';
import { isRecord } from '../domain/json.js';
import { parseJson } from '../formats/json.js';
import type { Entry } from '../messages/catalogue.js';
import { binaryField, messageFrom } from '../messages/wire.js';
import { SnapshotIterator } from '../queries/iterators/snapshot-iterator.js';
import type { Backend } from './backend.js';
import { asDownload } from './downloads.js';
import { header, parameter, wholeNumber } from './request-values.js';

function tooLarge(limit: number): LimitExceededException {
  return new LimitExceededException(`The request's body is over the limit of ${limit} bytes.`);
}

/** A stream that the engine may destroy while the connection stays, so that the refusal can still be sent. */
function bodyStream({ raw, headers }: FastifyRequest, limit: number): Readable {
  if (Number(headers['content-length']) > limit) throw tooLarge(limit);
  const body = raw.pipe(new PassThrough());
  // Piping does not pass on a connection that breaks, and the upload would wait for ever.
  finished(raw, (error) => error && body.destroy(error));
  return body.on('error', () => undefined);
}

function wholeBody({ raw, headers }: FastifyRequest, limit: number): Promise<Buffer> {
  if (Number(headers['content-length']) > limit) throw tooLarge(limit);
  return new Promise((resolve, reject) => {
    const parts: Buffer[] = [];
    let size = 0;
    raw.on('data', (part: Buffer) => {
      size += part.length;
      if (size > limit) reject(tooLarge(limit));
      else parts.push(part);
    });
    raw
      .on('end', () => resolve(Buffer.concat(parts)))
      .on('error', () => reject(new InvalidInputException('The request broke off.')));
  });
}

/** A JSON body holds the fields. With the parameter `fields`, they stand there, and the body is the message's bytes. */
async function fieldsOf(
  request: FastifyRequest,
  { shape, name }: Entry<never>,
  { limits }: Backend,
): Promise<unknown> {
  if (request.raw.readableEnded)
    throw new InvalidInputException(
      "The request's body has already been read. Mount Graftwork ahead of any body parser.",
    );
  const inUrl = parameter(request, 'fields');
  if (inUrl === undefined) {
    const body = await wholeBody(request, limits.requestBytes);
    return body.length === 0 ? {} : parseJson(body, 'The body');
  }
  const [fields, [field, form] = []] = [
    parseJson(Buffer.from(inUrl), 'The parameter "fields"'),
    binaryField(shape),
  ];
  if (!field || !isRecord(fields))
    throw new InvalidInputException(`${name} takes no bytes, or "fields" is no object.`);
  const content =
    form === 'stream'
      ? bodyStream(request, limits.resourceBytes)
      : await wholeBody(request, limits.requestBytes);
  return { ...fields, [field]: content };
}

function sendResult(reply: FastifyReply, result: unknown): FastifyReply {
  if (result instanceof Uint8Array || result instanceof Readable) return asDownload(reply).send(result);
  const body =
    result instanceof SnapshotIterator
      ? { iterator: result.id, aliveMs: result.getRemainingAliveTime() }
      : result;
  return reply.type('application/json').send(JSON.stringify(body ?? null));
}

/** One route for each bus, derived from its catalogue. */
export function messageRoutes(server: FastifyInstance, backend: Backend): void {
  const { commands, queries } = backend;
  const messageIn = async (request: FastifyRequest, entries: ReadonlyMap<string, Entry<never>>) => {
    const { name } = request.params as { name: string };
    const entry = entries.get(name);
    if (!entry) throw new UnknownEntityException(`There is no message "${name}" here. See /api/docs.`);
    request.operation = name;
    // The bus checks it too; this spares reading the body of a request that will be refused.
    requireRole(request.session, entry.roles, name);
    return messageFrom(entry.shape, await fieldsOf(request, entry, backend));
  };

  server.post('/api/commands/:name', async (request, reply) => {
    const command = await messageIn(request, commands.catalogue.byName);
    const idempotencyKey = header(request, 'Idempotency-Key')?.replace(/^"(.*)"$/, '$1');
    const { result, position } = await commands.send(
      request.session,
      command,
      idempotencyKey === undefined ? undefined : { idempotencyKey },
    );
    return sendResult(reply.header('Graftwork-Position', position), result);
  });

  server.post('/api/queries/:name', async (request, reply) => {
    const query = await messageIn(request, queries.catalogue.byName);
    const after = wholeNumber(header(request, 'Graftwork-After'), 'Graftwork-After');
    return sendResult(
      reply,
      await queries.ask(request.session, query, after === undefined ? undefined : { after }),
    );
  });
}
