// Runs the named benchmarks, or all. Each gets a process of its own, so that none inherits another's memory.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';

const ALL = ['large-resource'];
const [first, second] = process.argv.slice(2);

if (first === '--one') {
  for (const { work, measured, target = '', met } of await (await import(`./${second}.js`)).default()) {
    console.log(`| ${work} | ${measured} | ${target}${met === false ? ' (missed)' : ''} |`);
  }
} else {
  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n\n| work | measured | target |\n| --- | --- | --- |`,
  );
  for (const name of first ? process.argv.slice(2) : ALL) {
    execFileSync(process.execPath, [process.argv[1], '--one', name], { stdio: 'inherit' });
  }
}
