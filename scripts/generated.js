import { readFileSync, writeFileSync } from 'node:fs';

/** Writes a generated file, or with --check fails if it is out of date. */
export function keepCurrent(file, content) {
  if (!process.argv.includes('--check')) return writeFileSync(file, content);
  if (readFileSync(file, 'utf8') === content) return;
  console.error(`${file} is out of date. Run "npm run generate", and review the difference.`);
  process.exitCode = 1;
}
