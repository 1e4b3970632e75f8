import { AsyncLocalStorage } from 'node:async_hooks';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import Papa from 'papaparse';
import { expect, vi } from 'vitest';
import { packagePath } from '../../src/base/package.js';

/** Starts a Node program, and collects what it prints. */
export function startNode(script, args, env = {}, options = {}) {
  const child = spawn(process.execPath, [script, ...args], { env: { ...process.env, ...env }, ...options });
  const running = {
    child,
    stdout: '',
    stderr: '',
    ended: once(child, 'close').then(([code]) => code),
    printed: (text) => vi.waitFor(() => expect(running.stdout + running.stderr).toContain(text), 90_000),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.ended;
    },
  };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      running[stream] += text;
    });
  }
  return running;
}

export const startCli = (args, env?, options?) => startNode(packagePath('dist/src/cli/main.js'), args, env, options);

const captured = new AsyncLocalStorage();
for (const name of ['stdout', 'stderr']) {
  const write = process[name].write.bind(process[name]);
  process[name].write = (text, ...rest) => captured.getStore()?.[name].push(text) > 0 || write(text, ...rest);
}

async function inThisProcess(args) {
  const { createProgram, succeeds } = await import('../../src/cli/program.js');
  const output = { stdout: [], stderr: [] };
  const isOk = await captured.run(output, () => succeeds(createProgram(), args));
  return { code: isOk ? 0 : 1, stdout: output.stdout.join(''), stderr: output.stderr.join('') };
}

/** As `env`, this gives a command a process of its own, with no other change. */
export const OWN_PROCESS = {};

/** Runs a command. Without an `env` it runs in this process, which spares the second that loading the program takes. */
export async function cli(args, env?, options?) {
  if (!env) return inThisProcess(args);
  const running = startCli(args, env, options);
  const code = await running.ended;
  return { code, stdout: running.stdout, stderr: running.stderr };
}

/** The output of a command that must succeed. */
export async function ok(args, env?) {
  const { code, stdout, stderr } = await cli(args, env);
  expect(code, stderr).toBe(0);
  return stdout;
}

export const parseCsv = (text) => Papa.parse(text.trim(), { header: true }).data;
export const jsonOf = async (args, env?) => JSON.parse(await ok([...args, '--format', 'json'], env));
export const csvOf = async (args, env?) => parseCsv(await ok([...args, '--format', 'csv'], env));

/** Starts `up` on a free port, and waits until it is ready. */
export async function up(env?) {
  const running = startCli(['up', '--port', '0'], env);
  await running.printed('Ready.');
  return Object.assign(running, { url: /Dashboard and API: (\S+)/.exec(running.stdout)[1] });
}
