#!/usr/bin/env node
import { CommanderError } from 'commander';
import { GraftworkError } from '../domain/errors.js';
import type { GlobalOptions } from './context.js';
import { reportText } from './output.js';
import { program } from './program.js';
import { print } from './terminal.js';

const EXIT_CODES = new Map([
  ['INVALID_INPUT', 2],
  ['LIMIT_EXCEEDED', 2],
  ['UNKNOWN_ENTITY', 3],
  ['DATA_SOURCE', 4],
  ['ABORT_SERVICE', 4],
]);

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
