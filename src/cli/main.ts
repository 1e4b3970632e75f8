#!/usr/bin/env node
import { codeOf, EpirefitError, messageOf } from '../base/errors.js';
import { say } from './output.js';
import { createProgram } from './program.js';

// A reader that has seen enough, such as head, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  const remedy =
    error instanceof EpirefitError
      ? ''
      : ' "epirefit doctor" may find the cause; EPIREFIT_LOG_LEVEL=debug shows where it happened.';
  say(`error: ${messageOf(error)}${remedy}`);
  if (process.env.EPIREFIT_LOG_LEVEL === 'debug' && error instanceof Error) say(error.stack ?? '');
  process.exitCode = 1;
}
