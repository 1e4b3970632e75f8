import type { JsonPage } from './json-scan.js';

// JSON whose rows are lists, under one list of headers: DHIS2's analytics, and pandas' "split".

export const HEADER_LISTS = ['headers', 'columns'];

/** The name in a list of headers, which may be objects or texts. */
export function headerName(header: unknown): string {
  return String(typeof header === 'object' && header && 'name' in header ? header.name : header);
}

/** The names that DHIS2 gives beside its rows to the ids in them. */
export function namesIn({ values }: JsonPage): [id: string, name: string][] {
  return [...values].flatMap(([path, name]): [string, string][] => {
    const [, item, older] = /^metaData\.(?:items\.(.+)\.name|names\.(.+))$/.exec(path) ?? [];
    return (item ?? older) ? [[item ?? older, String(name)]] : [];
  });
}

/** The columns of such a table. An organisation unit keeps its id beside its name, since names repeat. */
export function gridColumns(headers: readonly string[]): string[] {
  return headers.includes('ou') ? [...headers, 'ou id'] : [...headers];
}

/** A row's cells, with names in place of ids. A period's id is its date, and stays. */
export function gridCells(
  row: readonly unknown[],
  headers: readonly string[],
  names: ReadonlyMap<string, string>,
): unknown[] {
  const cells = headers.map((header, at) =>
    ['pe', 'value'].includes(header) ? row[at] : (names.get(String(row[at])) ?? row[at]),
  );
  return headers.includes('ou') ? [...cells, row[headers.indexOf('ou')]] : cells;
}
