import { addImage, removeImage, storeIcon } from '../../domain/repository/editing.js';
import type { DimensionOrIndex } from '../../domain/repository/entity.js';
import { repository, requireInBranch } from '../../domain/repository/repository.js';
import { inspectPng } from '../../formats/png.js';
import { Declare } from '../../messages/message.js';
import { dimension, IconInput } from '../../messages/repository-shapes.js';
import { bytes, nested, serial, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, handle } from '../command.js';

@Declare(
  'StoreIcon',
  'designer',
  "Stores an icon's descriptor in a branch, with the images of the place where it was read.",
)
export class StoreIcon extends Command<StoreIcon> {
  @Is(nested(() => IconInput)) descriptor!: IconInput;
  @Is(serial) branch!: number;
}

handle(StoreIcon, async ({ descriptor, branch }, { execute }) => {
  await execute(repository, (state) => storeIcon(state, branch, descriptor));
});

@Declare('AddIconImage', 'designer', 'Adds a PNG to an icon, in place of any image of the same size.')
export class AddIconImage extends Command<AddIconImage> {
  @Is(uuid) id!: string;
  @Is(bytes) image!: Uint8Array;
  @Is(serial) branch!: number;
}

handle(AddIconImage, async ({ id, image, branch }, { execute, rehearse, blobs, limits }) => {
  await rehearse(repository, (state) => requireInBranch(state, branch, 'icon', id));
  const size = await inspectPng(image, limits);
  const content = await blobs.put(image);
  await execute(repository, (state) => addImage(state, branch, id, { ...size, ...content }));
});

@Declare('RemoveIconImage', 'designer', 'Removes one dimension from an icon.')
export class RemoveIconImage extends Command<RemoveIconImage> {
  @Is(uuid) id!: string;
  @Is(dimension) dimension!: DimensionOrIndex;
  @Is(serial) branch!: number;
}

handle(RemoveIconImage, async ({ id, dimension, branch }, { execute }) => {
  await execute(repository, (state) => removeImage(state, branch, id, dimension));
});
