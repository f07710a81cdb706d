#!/usr/bin/env node
import { Command } from 'commander';
import { GraftworkError } from '../domain/errors.js';
import { demo } from './demo.js';
import { print } from './terminal.js';

const program = new Command('graftwork');

program
  .command('demo')
  .description('run a process from release to rebuild, inserting a step while it runs')
  .argument('[outline]', 'an outline in JSON; by default, the hospital example')
  .option('--data <dir>', 'keep the data in this folder')
  .action((outline: string | undefined, { data }: { data?: string }) => demo(outline, data));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof GraftworkError)) throw error;
  print(`${error.code}: ${error.message}`, process.stderr);
  process.exitCode = 1;
}
