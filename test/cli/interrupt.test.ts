import { once } from 'node:events';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { startNode } from '../support/cli.js';
import { write } from '../support/files.js';

it.each([
  ['the commands', 'cli/program.js', 'SIGINT'],
  ['the commands', 'cli/program.js', 'SIGTERM'],
  ['the library', 'index.js', 'SIGINT'],
])('lets a signal end a program that has loaded %s (%s) and is computing: %s', async (_, module, signal) => {
  const script = `await import(${JSON.stringify(packagePath('dist/src', module))});
    process.stdout.write('computing', () => { for (const end = Date.now() + 60_000; Date.now() < end; ); process.exit(); });`;
  const running = startNode(write('computing.mjs', script), []);
  await running.printed('computing');
  running.child.kill(signal);
  expect(await once(running.child, 'exit')).toEqual([null, signal]);
});
