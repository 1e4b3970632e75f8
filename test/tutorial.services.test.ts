import { execSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../src/base/package.js';
import { cli, up } from './support/cli.js';
import { scratch } from './support/scratch.js';
import { useStack } from './support/stack.js';

useStack({ worker: false });

const page = readFileSync(packagePath('docs/tutorial.md'), 'utf8');

/** What a command prints. Its warnings come first, as they do in a terminal. */
async function printedBy(command) {
  const [program, ...args] = command.match(/"[^"]*"|\S+/g).map((word) => word.replace(/^"|"$/g, ''));
  if (program === 'cd') {
    process.chdir(args[0]);
    return '';
  }
  if (program !== 'epirefit')
    return execSync(command, { encoding: 'utf8', env: { ...process.env, npm_config_prefix: scratch('global') } });
  if (command === 'epirefit up') {
    const running = await up();
    onTestFinished(async () => void (await running.stop()));
    return running.stdout;
  }
  const { code, stdout, stderr } = await cli(args);
  expect(code, stderr).toBe(0);
  return stderr + stdout;
}

/** A line that is only "…" stands for any lines, and one within a line for the rest of that line. */
function patternOf(shown) {
  const escaped = shown.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/^…\n/gm, '(?:.*\n)*').replaceAll('…', '.*')}$`);
}

it('prints what the tutorial shows, for each of its commands', async () => {
  mkdirSync(scratch('global/lib/node_modules'), { recursive: true });
  symlinkSync(packagePath('.'), scratch('global/lib/node_modules/epirefit'));
  const before = process.cwd();
  onTestFinished(() => process.chdir(before));
  process.chdir(scratch('.'));

  const commands = [];
  for (const [, language, block] of page.matchAll(/^```(\w*)\n(.*?)^```/gms)) {
    if (language === 'yaml') writeFileSync(/^# (.*)/.exec(block)[1], block);
    // A command ends at the first line's end that is outside quotes.
    for (const [, command, shown] of block.matchAll(/^\$ ((?:"[^"]*"|[^"\n])+)\n((?:(?!\$ ).*\n)*)/gm)) {
      const printed = await printedBy(command);
      // Two texts give a better report than a text and a pattern.
      expect.soft(patternOf(shown).test(printed) ? shown : printed, command).toBe(shown);
      commands.push(command);
    }
  }
  expect(commands).toHaveLength(page.match(/^\$ /gm).length);
});
