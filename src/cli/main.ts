#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { GraftworkError } from '../domain/errors.js';
import { VERSION } from '../platform/version.js';
import { addBpmn } from './bpmn.js';
import { addGlobalOptions, type GlobalOptions } from './context.js';
import { demo } from './demo.js';
import { addMessages } from './messages.js';
import { addOperations } from './operations.js';
import { reportText } from './output.js';
import { addProcesses } from './processes.js';
import { addRepository } from './repository.js';
import { addServe } from './serve.js';
import { print } from './terminal.js';
import { addTokens } from './tokens.js';

const EXIT_CODES = new Map([
  ['INVALID_INPUT', 2],
  ['LIMIT_EXCEEDED', 2],
  ['UNKNOWN_ENTITY', 3],
  ['DATA_SOURCE', 4],
  ['ABORT_SERVICE', 4],
]);

const program = addGlobalOptions(new Command('graftwork'))
  .description('A workflow engine whose running instances can be changed with proof that they still work.')
  .version(VERSION)
  .configureHelp({ showGlobalOptions: true })
  .addHelpText(
    'after',
    '\nExit codes: 0 done, 1 refused, 2 bad input, 3 not found, 4 the store or a service failed.',
  )
  .exitOverride();

addServe(program);
program
  .command('demo')
  .description('run a process from release to rebuild, in a temporary folder unless --data is given')
  .argument('[outline]', 'an outline in JSON; by default, the hospital example')
  .action((outline?: string) => {
    // The environment may name a store in real use, which a demo must not write to unasked.
    const typed = (option: 'data' | 'store') =>
      program.getOptionValueSource(option) === 'cli' ? program.opts<GlobalOptions>()[option] : undefined;
    return demo(outline, typed('data'), typed('store'));
  });
for (const add of [addRepository, addProcesses, addBpmn, addMessages, addTokens, addOperations]) add(program);

function report({ code, message, report: details }: GraftworkError): void {
  if (program.opts<GlobalOptions>().json)
    return print(JSON.stringify({ code, message, report: details }), process.stderr);
  print(`${code}: ${message}`, process.stderr);
  if (details?.entries.some((entry) => !message.includes(entry.message)))
    print(reportText(details), process.stderr);
}

// A reader such as `head` may leave early. The command still runs to its end.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof GraftworkError) {
    report(error);
    process.exitCode = EXIT_CODES.get(error.code) ?? 1;
  } else if ((error as NodeJS.ErrnoException).code !== 'EPIPE') {
    throw error;
  }
}
