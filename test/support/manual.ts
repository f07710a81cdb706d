import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : [])),
];

/** Every TypeScript sample of the manual. Each is a whole program. */
export const samples = () =>
  PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], n) => ({
      name: `${page.replace(/^docs\/|\.md$/g, '')}-${n + 1}`,
      code,
    })),
  );
