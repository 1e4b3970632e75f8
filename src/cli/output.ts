import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { withAddressesShown } from '../base/addresses.js';
import { type Cell, cellText, toCsv } from '../base/csv.js';
import { EpirefitError, messageOf } from '../base/errors.js';
import { significant } from '../base/numbers.js';
import { whole } from '../base/text.js';

export type Format = 'table' | 'json' | 'csv';

/** A feed's text must not steer the terminal. */
function plain(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, ' ');
}

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${plain(text)}\n`);
}

/** Progress and warnings go to standard error. */
export function say(text: string): void {
  process.stderr.write(`${plain(withAddressesShown(text))}\n`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

function tableCell(value: Cell): string {
  if (typeof value !== 'number') return cellText(value).replaceAll('\n', ' ');
  return Math.abs(value) >= 1000 ? whole(value) : String(significant(value, 3));
}

export function table(rows: readonly object[], columns: readonly string[] = Object.keys(rows[0] ?? {})): string {
  const values = rows.map((row) => columns.map((column) => (row as Record<string, Cell>)[column]));
  const lines = [[...columns], ...values.map((row) => row.map(tableCell))];
  const widths = columns.map((_, i) => lines.reduce((width, line) => Math.max(width, line[i].length), 0));
  const numeric = columns.map((_, i) => values.some((row) => typeof row[i] === 'number'));
  return lines
    .map((line) =>
      line
        .map((cell, i) => (numeric[i] ? cell.padStart(widths[i]) : cell.padEnd(widths[i])))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export interface Listing {
  /** The columns of a table, and the header of an empty CSV. CSV and JSON otherwise have them all. */
  columns?: readonly string[];
  /** Said in place of an empty table. */
  empty?: string;
}

export function printRows(
  format: Format,
  rows: readonly object[],
  { columns, empty = 'Nothing.' }: Listing = {},
): void {
  if (format === 'json') printJson(rows);
  else if (format === 'csv') process.stdout.write(toCsv(rows, rows.length ? undefined : columns));
  else if (rows.length) print(table(rows, columns));
  if (!rows.length) say(empty);
}

/** Writes a file, gzipped if its name says so. */
export function save(path: string, text: string): void {
  try {
    writeFileSync(path, path.endsWith('.gz') ? gzipSync(text) : text);
  } catch (error) {
    throw new EpirefitError(
      'settings',
      `${path} cannot be written (${messageOf(error)}).`,
      'Check that its folder exists.',
    );
  }
}

/** Writes a file into a folder, which it makes if need be, and gives the file's path. */
export function saveIn(folder: string, name: string, text: string): string {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new EpirefitError('settings', `The folder ${folder} cannot be made (${messageOf(error)}).`, 'Give another.');
  }
  save(join(folder, name), text);
  return join(folder, name);
}

/** A progress line that rewrites itself on a terminal, and is printed every few seconds elsewhere. */
export function progressLine(): { update(text: string): void; end(): void } {
  let last = -Infinity;
  return {
    update(text) {
      if (process.stderr.isTTY) process.stderr.write(`\r${text}\x1b[K`);
      else if (Date.now() - last > 5000) {
        last = Date.now();
        say(text);
      }
    },
    end() {
      if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
    },
  };
}
