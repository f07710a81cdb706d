import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** Loaded by every run, and made of hundreds of files. Other packages are loaded as they are installed. */
const PACKED_PACKAGES = /^(class-validator|inversify|rxjs|reflect-metadata|feelin|lru-cache|commander|pino)$/;
const REQUIRE = `import { createRequire as requireFrom } from 'node:module';
  const require = requireFrom(import.meta.url);`;

const plugin = {
  name: 'as-compiled',
  setup({ onResolve, onLoad }) {
    const isOurs = (file) => file.startsWith(resolve('dist'));
    onResolve({ filter: /^[^./]/ }, ({ path, importer }) =>
      isOurs(importer) && !PACKED_PACKAGES.test(path) ? { external: true } : undefined,
    );
    // A module still finds its neighbours, such as the examples and the SQL process.
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      if (!isOurs(path)) return undefined;
      const url = JSON.stringify(pathToFileURL(path));
      return { contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', url) };
    });
  },
};

async function pack() {
  const folder = mkdtempSync(join(tmpdir(), 'graftwork-packed-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  const manifest = readFileSync('package.json', 'utf8');
  const { exports, bin } = JSON.parse(manifest);
  writeFileSync(join(folder, 'package.json'), manifest);
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  await build({
    entryPoints: [...Object.values(exports), ...Object.values(bin)].filter((file) => file.endsWith('.js')),
    outbase: 'dist',
    outdir: join(folder, 'dist'),
    bundle: true,
    splitting: true,
    keepNames: true,
    format: 'esm',
    platform: 'node',
    // Only from ES modules is unused code left out, such as a table of the world's phone numbers.
    mainFields: ['es2015', 'module', 'main'],
    minifyWhitespace: true,
    banner: { js: REQUIRE },
    plugins: [plugin],
  });
  return folder;
}

let packing;

/**
 * The folder of a stand-in for the package: the compiled code, joined into a few files. A short-lived process
 * would otherwise spend most of its time loading modules.
 */
export const packed = () => (packing ??= pack());
