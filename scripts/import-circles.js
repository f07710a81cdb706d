// An ESLint rule against import circles. The usual plugins pass over `import type`, by which most circles close here.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

/** The source file that a relative specifier means: `./a.js` stands for `a.ts` or `a.tsx`. */
function sourceOf(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const stem = resolve(dirname(importer), specifier).replace(/\.js$/, '');
  return [`${stem}.ts`, `${stem}.tsx`].find((file) => existsSync(file));
}

function importsIn(file, text) {
  return ts.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    const target = sourceOf(file, fileName);
    return target ? { target, pos } : [];
  });
}

const known = new Map();

/** An editor keeps ESLint running, so a file is read again once it has changed. */
function targetsOf(file) {
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changedAt === undefined) return [];
  if (known.get(file)?.changedAt !== changedAt) {
    const targets = importsIn(file, readFileSync(file, 'utf8')).map(({ target }) => target);
    known.set(file, { changedAt, targets });
  }
  return known.get(file).targets;
}

/** The shortest chain of imports from one file to another. `clear` gathers the files that lead to none. */
function chain(from, to, clear) {
  const chains = new Map([[from, [from]]]);
  for (const [file, path] of chains) {
    if (file === to) return path;
    if (clear.has(file)) continue;
    for (const next of targetsOf(file)) if (!chains.has(next)) chains.set(next, [...path, next]);
  }
  for (const file of chains.keys()) clear.add(file);
  return undefined;
}

export const noImportCircles = {
  meta: {
    type: 'problem',
    schema: [],
    messages: {
      circle: 'This import closes a circle: {{files}}. Move what both ends need into a file of its own.',
    },
  },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const clear = new Set();
      for (const { target, pos } of importsIn(filename, sourceCode.text)) {
        const back = chain(target, filename, clear);
        if (!back) continue;
        const files = [filename, ...back].map((file) => relative(cwd, file)).join(' -> ');
        context.report({ loc: sourceCode.getLocFromIndex(pos), messageId: 'circle', data: { files } });
      }
    },
  }),
};
