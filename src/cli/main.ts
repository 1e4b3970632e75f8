#!/usr/bin/env node
import { codeOf } from '../base/errors.js';
import { createProgram, succeeds } from './program.js';

// A reader that has seen enough, such as head, is no error.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });
}

if (!(await succeeds(createProgram(), process.argv.slice(2)))) process.exitCode = 1;
