import Papa from 'papaparse';

export type Cell = string | number | boolean | null | undefined | readonly string[] | object;

export function cellText(value: Cell): string {
  if (value === null || value === undefined) return '';
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value.join(' ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function csvOf(rows: readonly object[], columns: readonly string[], escapeFormulae: RegExp | false): string {
  const cells = rows.map((row) =>
    columns
      .map((column) => (row as Record<string, Cell>)[column])
      .map((value) => (typeof value === 'number' ? value : cellText(value))),
  );
  return `${Papa.unparse([[...columns], ...cells], { newline: '\n', escapeFormulae })}\n`;
}

/** CSV with a header. Text that a spreadsheet would run as a formula gets a leading apostrophe. A negative number is none. */
export function toCsv(rows: readonly object[], columns: readonly string[] = Object.keys(rows[0] ?? {})): string {
  return csvOf(rows, columns, /^(?!-\d+(\.\d+)?$)\s*[=+\-@]|^[\t\r]/);
}

/** CSV for a program that compares each cell with its own, and so with every value just as it is. */
export function toExactCsv(rows: readonly object[]): string {
  return csvOf(rows, Object.keys(rows[0] ?? {}), false);
}
