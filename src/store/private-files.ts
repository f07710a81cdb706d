import { chmodSync, lstatSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;
const [GROUP_WRITE, OTHERS] = [0o020, 0o007];

/** A folder that exists is left as it is: it may be the user's home, or hold anything else. */
export function makeFolder(folder: string): void {
  mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
}

/** It never opens a file that exists, since closing it would drop every lock that this process has on it. */
export function makeFile(file: string): void {
  makeFolder(dirname(file));
  try {
    writeFileSync(file, '', { flag: 'wx', mode: PRIVATE_FILE });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Closes what is ours and open to everyone, with all inside. A group that may write was meant to, and stays. */
export function makePrivate(path: string): void {
  try {
    const stats = statSync(path);
    if (stats.uid !== process.geteuid?.()) return;
    if (stats.mode & OTHERS) chmodSync(path, stats.mode & (stats.mode & GROUP_WRITE ? 0o7770 : 0o7700));
    if (!lstatSync(path).isDirectory()) return;
    for (const entry of readdirSync(path, { withFileTypes: true }))
      if (!entry.isSymbolicLink()) makePrivate(join(path, entry.name));
  } catch {
    // It is not there, or its file system has no modes or is read-only. None of these keeps a store from working.
  }
}

export function keepViewsPrivate(folder: string): void {
  try {
    makeFolder(folder);
  } catch {
    // Commands need no views, and the first query names the cause.
  }
  makePrivate(folder);
}
