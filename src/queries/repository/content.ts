import { Readable } from 'node:stream';
import { InvalidInputException, InvalidStateException, UnknownEntityException } from '../../domain/errors.js';
import { requireImage } from '../../domain/repository/editing.js';
import type { Content, DimensionOrIndex } from '../../domain/repository/entity.js';
import { Declare } from '../../messages/message.js';
import { dimension } from '../../messages/repository-shapes.js';
import { integer, optional, string, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, type QueryContext } from '../query.js';
import { fromRepository } from './reading.js';
import type { Scope } from './repository-view.js';
import { ScopedQuery } from './scoped-query.js';

async function contentOf(query: Scope & { id: string }, context: QueryContext): Promise<Content> {
  const { entity } = await fromRepository(context, (view) => view.entity('resource', query.id, query));
  if (!entity.content) throw new UnknownEntityException(`The resource "${entity.name}" has no content yet.`);
  return entity.content;
}

@Declare('GetResource', 'reader', 'Gives the content of a resource, whole.')
export class GetResource extends ScopedQuery<GetResource, Uint8Array> {
  @Is(uuid) id!: string;
}

answer(GetResource, async (query, context) => context.blobs.readWhole(await contentOf(query, context)));

@Declare('StreamResource', 'reader', 'Gives the content of a resource as a stream.')
export class StreamResource extends ScopedQuery<StreamResource, Readable> {
  @Is(uuid) id!: string;
  /** Refuses if the content is no longer the one with this hash. */
  @Is(optional(string(64))) sha256?: string;
  /** The first byte to give, counted from 0. */
  @Is(optional(integer(0))) start?: number;
  /** The last byte to give. By default, and at most, the content's last. */
  @Is(optional(integer(0))) end?: number;
}

answer(StreamResource, async (query, context) => {
  const { sha256, size } = await contentOf(query, context);
  if ((query.sha256 ?? sha256) !== sha256)
    throw new InvalidStateException('The resource has changed meanwhile. Read it again.');
  const { start = 0, end = size - 1 } = query;
  if (start === 0 && end >= size - 1) return Readable.from(context.blobs.read(sha256), { objectMode: false });
  if (start >= size || start > end)
    throw new InvalidInputException(`The resource has ${size} bytes, and no range from ${start} to ${end}.`);
  return Readable.from(context.blobs.readRange({ sha256, size }, start, end), { objectMode: false });
});

@Declare('GetIconImage', 'reader', 'Gives the PNG of one dimension of an icon, by default the largest.')
export class GetIconImage extends ScopedQuery<GetIconImage, Uint8Array> {
  @Is(uuid) id!: string;
  @Is(optional(dimension)) dimension?: DimensionOrIndex;
}

answer(GetIconImage, async (query, context) => {
  const { entity } = await fromRepository(context, (view) => view.entity('icon', query.id, query));
  return context.blobs.readWhole(requireImage(entity, query.dimension));
});
