import { Readable } from 'node:stream';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import parseRange from 'range-parser';
import { InvalidInputException, UnknownEntityException } from '../domain/errors.js';
import type { Content } from '../domain/repository/entity.js';
import { GetEntity, GetIconImage, StreamResource } from '../queries/catalogue.js';
import { sha256 } from '../store/hash.js';
import type { Backend } from './backend.js';
import { header, parameter, wholeNumber } from './request-values.js';

/** Whatever users' bytes are, a browser saves them, and never runs them as a page of this origin. */
export function asDownload(
  reply: FastifyReply,
  name?: string,
  mediaType = 'application/octet-stream',
): FastifyReply {
  const encoded = encodeURIComponent(name ?? '').replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return reply
    .type(mediaType)
    .header(
      'Content-Disposition',
      name === undefined ? 'attachment' : `attachment; filename*=UTF-8''${encoded}`,
    )
    .header('Content-Security-Policy', "default-src 'none'; sandbox");
}

/** Both ends count. */
interface Range {
  start: number;
  end: number;
}

/** The one range that a header asks for. Several, or a header that is malformed, get the whole content. */
function rangeIn(wanted: string | undefined, size: number): Range | 'unsatisfiable' | undefined {
  if (!wanted || !/^bytes=/i.test(wanted)) return undefined;
  // A suffix longer than the content means all of it (RFC 9110, 14.1.2), which range-parser refuses.
  const hasLongSuffix = [...wanted.matchAll(/[=,]\s*-(\d+)/g)].some(([, length]) => Number(length) > size);
  if (hasLongSuffix) return size === 0 ? undefined : { start: 0, end: size - 1 };
  const ranges = parseRange(size, wanted, { combine: true });
  if (ranges === -1) return 'unsatisfiable';
  const [range, another] = ranges === -2 ? [] : ranges;
  return range && !another ? { start: range.start, end: range.end } : undefined;
}

async function download(
  request: FastifyRequest,
  reply: FastifyReply,
  { sha256: hash, size }: Content,
  open: (range?: Range) => Promise<Readable>,
) {
  const etag = `"${hash}"`;
  reply.header('ETag', etag).header('Accept-Ranges', 'bytes').header('Cache-Control', 'private, no-cache');
  const known = header(request, 'If-None-Match');
  if (known === '*' || known?.includes(etag)) return reply.code(304).send();
  const wanted = (header(request, 'If-Range') ?? etag) === etag ? header(request, 'Range') : undefined;
  const range = rangeIn(wanted, size);
  if (range === 'unsatisfiable') return reply.code(416).header('Content-Range', `bytes */${size}`).send();
  const content = request.method === 'HEAD' ? Readable.from([]) : await open(range);
  if (!range) return reply.header('Content-Length', size).send(content);
  const { start, end } = range;
  reply
    .code(206)
    .header('Content-Range', `bytes ${start}-${end}/${size}`)
    .header('Content-Length', end - start + 1);
  return reply.send(content);
}

function addressIn(request: FastifyRequest) {
  const number = (name: string) => wholeNumber(parameter(request, name), name);
  return {
    number,
    address: {
      id: (request.params as { id: string }).id,
      revision: number('revision'),
      branch: number('branch'),
    },
  };
}

export function downloadRoutes(server: FastifyInstance, { queries }: Backend): void {
  server.get('/api/resources/:id', async (request, reply) => {
    const { address } = addressIn(request);
    const descriptor = await queries.ask(
      request.session,
      new GetEntity<'resource'>({ type: 'resource', ...address }),
    );
    const { name, mediaType, sha256: hash, size = 0 } = descriptor;
    if (hash === undefined) throw new UnknownEntityException(`The resource "${name}" has no content yet.`);
    const open = (range?: Range) =>
      queries.ask(request.session, new StreamResource({ ...address, ...range, sha256: hash }));
    return download(request, asDownload(reply, name, mediaType), { sha256: hash, size }, open);
  });

  server.get('/api/icons/:id', async (request, reply) => {
    const { address, number } = addressIn(request);
    const [width = number('height'), height = width] = [number('width'), number('height')];
    const index = number('index');
    if (index !== undefined && width !== undefined)
      throw new InvalidInputException('Give an index or a size, not both.');
    const dimension = width === undefined || height === undefined ? index : { width, height };
    const image = await queries.ask(request.session, new GetIconImage({ ...address, dimension }));
    const open = (range?: Range) =>
      Promise.resolve(
        Readable.from([image.subarray(range?.start, range && range.end + 1)], { objectMode: false }),
      );
    return download(
      request,
      asDownload(reply, undefined, 'image/png'),
      { sha256: sha256(image), size: image.length },
      open,
    );
  });
}
