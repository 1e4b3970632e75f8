import Papa from 'papaparse';

export type Cell = string | number | boolean | null | undefined | readonly string[] | object;

export function cellText(value: Cell): string {
  if (value === null || value === undefined) return '';
  if (Array.isArray(value) && value.every((item) => typeof item === 'string')) return value.join(' ');
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** CSV with a header. Text that a spreadsheet would run as a formula gets a leading apostrophe; numbers never do. */
export function toCsv(rows: readonly object[], columns: readonly string[] = Object.keys(rows[0] ?? {})): string {
  const cells = rows.map((row) =>
    columns
      .map((column) => (row as Record<string, Cell>)[column])
      .map((value) => (typeof value === 'number' ? value : cellText(value))),
  );
  return `${Papa.unparse([[...columns], ...cells], { newline: '\n', escapeFormulae: /^\s*[=+\-@]|^[\t\r]/ })}\n`;
}
