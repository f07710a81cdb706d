import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A folder of outside test data, which is not part of the project. */
export function corpus(name) {
  const folder = join(process.env.GRAFTWORK_CORPUS ?? '', name);
  if (process.env.GRAFTWORK_CORPUS && existsSync(folder)) return folder;
  throw new Error(`Set GRAFTWORK_CORPUS to a folder that holds ${name}/.`);
}
