import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { ESLint } from 'eslint';
import tseslint from 'typescript-eslint';
import { noImportCircles } from '../../scripts/import-circles.js';
import { tempFolder } from '../support/app.js';

async function circlesAmong(files) {
  const cwd = tempFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const overrideConfig = {
    files: ['**/*.{ts,tsx}'],
    languageOptions: { parser: tseslint.parser },
    plugins: { own: { rules: { circles: noImportCircles } } },
    rules: { 'own/circles': 'error' },
  };
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles('.');
  return results
    .flatMap(({ messages }) => messages.map(({ message }) => /: (.*)\. Move/.exec(message)[1]))
    .sort();
}

describe('the rule against import circles', () => {
  it('follows imports of values and types, and exports from another file', async () => {
    const circles = await circlesAmong({
      'a.ts': "import { b } from './sub/b.js';",
      'sub/b.tsx': "export * from '../c.js';",
      'c.ts': "import type { A } from './a.js';",
      'outside.ts': "import './a.js';",
    });
    expect(circles).to.deep.equal([
      'a.ts -> sub/b.tsx -> c.ts -> a.ts',
      'c.ts -> a.ts -> sub/b.tsx -> c.ts',
      'sub/b.tsx -> c.ts -> a.ts -> sub/b.tsx',
    ]);
  });

  it('allows two ways to one file, and imports that are only mentioned', async () => {
    const circles = await circlesAmong({
      'a.ts': "import './b.js'; import './c.js'; import 'node:fs';",
      'b.ts': "import './c.js';",
      'c.ts': "// import './a.js';",
    });
    expect(circles).to.deep.equal([]);
  });

  it('is on for the source and the console', async () => {
    for (const file of ['src/index.ts', 'console/src/repository/tree.tsx']) {
      const { rules } = await new ESLint().calculateConfigForFile(file);
      expect(rules['graftwork/no-import-circles'], file).to.deep.equal([2]);
    }
  });
});
