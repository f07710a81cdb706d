import { readFileSync, writeFileSync } from 'node:fs';
import ts from 'typescript';

const { options, fileNames } = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  '.',
);
const program = ts.createProgram(fileNames, options);

export const checker = program.getTypeChecker();

export function exportsOf(file) {
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .map((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Writes a generated file, or with --check fails if it is out of date. */
export function keepCurrent(file, content) {
  if (!process.argv.includes('--check')) return writeFileSync(file, content);
  if (readFileSync(file, 'utf8') === content) return;
  console.error(`${file} is out of date. Run "npm run generate", and review the difference.`);
  process.exitCode = 1;
}
