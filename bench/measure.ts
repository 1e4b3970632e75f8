import { execFileSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EpirefitError, messageOf } from '../src/base/errors.js';
import { significant } from '../src/base/numbers.js';

export function report(label: string, value: number, unit = ''): void {
  process.stdout.write(
    `  ${label}: ${significant(value, 3).toLocaleString('en-US', { maximumSignificantDigits: 3 })}${unit && ` ${unit}`}\n`,
  );
}

export async function seconds(work: () => unknown): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}

/** The least time of several runs, which is the one least disturbed by the rest of the machine. */
export async function bestOf(runs: number, work: () => unknown): Promise<number> {
  let best = Infinity;
  for (let run = 0; run < runs; run++) best = Math.min(best, await seconds(work));
  return best;
}

/** Runs another program, and gives the numbers that it prints. */
export function numbersFrom(program: string, ...args: string[]): number[] {
  try {
    return execFileSync(program, args, { encoding: 'utf8' }).trim().split(/\s+/).map(Number);
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `${program} failed: ${messageOf(error)}`,
      'docs/performance.md lists what the benchmarks need.',
    );
  }
}

export function dataFile(path: string): string {
  const folder = process.env.EPIREFIT_TEST_DATA;
  if (!folder)
    throw new EpirefitError('settings', 'This benchmark reads real data.', 'Set EPIREFIT_TEST_DATA to its folder.');
  return join(folder, path);
}

export async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'epirefit-bench-'));
  // Under root, Postgres runs as another account, which must be able to enter.
  chmodSync(folder, 0o755);
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
