import { PNG } from 'pngjs';

export const id = (n) => `aaaaaaaa-0000-4000-8000-${String(n).padStart(12, '0')}`;
export const bytes = (text) => Buffer.from(text);

export function png(width, height = width, shade = 0) {
  const image = new PNG({ width, height });
  image.data.fill(shade);
  return PNG.sync.write(image);
}

export const component = (more = {}) => ({ id: id(1), kind: 'component', name: 'Lab', ...more });
export const operation = (more = {}) => ({
  id: id(2),
  kind: 'operation',
  name: 'Blood',
  parent: id(1),
  ...more,
});
export const activity = (more = {}) => ({
  id: id(3),
  kind: 'activity',
  name: 'Count',
  parent: id(2),
  ...more,
});

/** Stores a definition, an icon `{ id, name, images }` or a resource `{ id, name, content }`. */
export async function store(app, s, branch, ...entities) {
  for (const { images, content, ...entity } of entities) {
    if (entity.kind) await app.activities.storeDevelopmentDefinition(s, entity, branch);
    else if (images) await app.icons.storeDevelopmentIconDescriptor(s, entity, branch);
    else await app.resources.storeDevelopmentResourceDescriptor(s, entity, content ?? null, branch);
    for (const image of images ?? []) await app.icons.addDevelopmentIcon(s, entity.id, image, branch);
  }
}

export async function branchWith(app, s, ...entities) {
  const { branch } = await app.revisions.createBranch(s, 'work');
  await store(app, s, branch, ...entities);
  return branch;
}

export async function release(app, s, ...entities) {
  await app.revisions.releaseBranch(s, await branchWith(app, s, ...entities), null);
}
