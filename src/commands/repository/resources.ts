import { storeResource } from '../../domain/repository/editing.js';
import { repository } from '../../domain/repository/repository.js';
import { Declare } from '../../messages/message.js';
import { ResourceInput } from '../../messages/repository-shapes.js';
import { bytesOrStream, nested, optional, serial } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, handle } from '../command.js';

@Declare(
  'StoreResource',
  'designer',
  'Stores a resource in a branch. Without content, it has that of the place where the descriptor was read.',
)
export class StoreResource extends Command<StoreResource> {
  @Is(nested(() => ResourceInput)) descriptor!: ResourceInput;
  @Is(optional(bytesOrStream)) content?: Uint8Array | AsyncIterable<Uint8Array>;
  @Is(serial) branch!: number;
}

handle(StoreResource, async ({ descriptor, content, branch }, { execute, rehearse, blobs, limits }) => {
  // Where the descriptor was read does not matter if it comes with content.
  const rehearsed = content ? { id: descriptor.id, name: descriptor.name } : descriptor;
  await rehearse(repository, (state) => storeResource(state, branch, rehearsed));
  // The blob goes first: an event must never name bytes that a crash could lose.
  const stored = content && (await blobs.put(content, limits.resourceBytes));
  await execute(repository, (state) => storeResource(state, branch, descriptor, stored), stored?.sha256);
});
