import { EpirefitError } from '../../base/errors.js';
import { fold, quote } from '../../base/text.js';
import { keyOf, populationColumns } from '../feeds/header/column-names.js';

import { readSmallTable } from '../feeds/small-table.js';

export interface People {
  population?: number;
  elderShare?: number;
}

interface Entry extends People {
  line: number;
  /** Each cell as it is compared; blank for the population's and the share's own. */
  keys: string[];
}

/** A feed's place: its name, then its other names and codes. */
type Names = readonly string[];

const ELDER_SHARE_KEYS = ['eldershare', 'share60plus'];

/** Spreadsheets drop a code's leading zeros, and some programs give it a decimal. */
function comparable(cell: string): string {
  return /^\d+(\.0+)?$/.test(cell) ? String(Number(cell)) : fold(cell);
}

/** Whether a row has a name only as that of what it lies in, as a county's row has its state's. */
function liesIn(part: Entry, whole: Entry, key: string): boolean {
  const isText = (cell: string): boolean => /\p{L}/u.test(cell);
  return (
    part.keys.every((cell, at) => cell !== key || whole.keys[at] === key) &&
    part.keys.some((cell, at) => isText(cell) && !whole.keys[at]) &&
    !whole.keys.some((cell, at) => isText(cell) && !part.keys[at])
  );
}

/** A table with a population column, and perhaps an elder share. Any other cell of a row may name its place. */
export class Populations {
  private readonly byKey = new Map<string, Entry[]>();

  private constructor(entries: readonly Entry[]) {
    for (const entry of entries)
      for (const key of new Set(entry.keys)) if (key && !this.byKey.get(key)?.push(entry)) this.byKey.set(key, [entry]);
  }

  static async read(source: string): Promise<Populations> {
    const table = await readSmallTable(source);
    const keys = table.header.map(keyOf);
    const population = table.column(populationColumns(table.header)[0] ?? 'population');
    const share = keys.findIndex((key) => ELDER_SHARE_KEYS.includes(key));
    return new Populations(
      table.rows.map((row) => ({
        line: row.line,
        population: table.number(row, population, true) || undefined,
        elderShare: share < 0 ? undefined : table.number(row, share) || undefined,
        keys: row.cells.map((cell, at) => (at === population || at === share ? '' : comparable(cell))),
      })),
    );
  }

  /** Gives the look-up for one feed's places. It throws for a place that several rows could mean. */
  forPlaces(places: readonly Names[]): (names: Names) => People | undefined {
    const link = this.codeLink(places);
    return (names) => {
      const [name, ...codes] = names.map(comparable);
      const code = link && codes[link.code];
      const coded = link && code ? this.rowsOf(code, link.column) : [];
      // A namesake with another code is another place.
      const named = (key: string): Entry[] =>
        this.rowsOf(key).filter((row) => !(link && code && row.keys[link.column]));
      const alsoNamed = coded.filter((row) => row.keys.includes(name));
      const rows = [alsoNamed, coded, ...[name, ...codes].map(named)].find((found) => found.length) ?? [];
      if (new Set(rows.map((row) => row.population)).size <= 1) return rows[0];
      throw new EpirefitError(
        'data',
        `${rows.length} rows of the populations could be ${quote(names[0])}: lines ${rows
          .slice(0, 5)
          .map((row) => row.line)
          .join(', ')}.`,
        'Remove the others, or give both files a column of codes.',
      );
    };
  }

  /** The rows that have a key, in any column or in one, without those that merely lie in such a place. */
  private rowsOf(key: string, column?: number): Entry[] {
    const rows = (this.byKey.get(key) ?? []).filter((row) => column === undefined || row.keys[column] === key);
    return rows.filter((row) => !rows.some((other) => liesIn(row, other, key)));
  }

  /** Which of the feed's codes stands in which column: the pair that agrees with the names most often, if mostly. */
  private codeLink(places: readonly Names[]): { code: number; column: number } | undefined {
    const votes = new Map<string, number>();
    let named = 0;
    for (const [name, ...codes] of places.map((names) => names.map(comparable))) {
      const rows = this.byKey.get(name) ?? [];
      if (rows.length) named++;
      const pairs = codes.flatMap((key, code) =>
        rows.flatMap((row) => row.keys.flatMap((cell, column) => (key && cell === key ? `${code} ${column}` : []))),
      );
      for (const pair of new Set(pairs)) votes.set(pair, (votes.get(pair) ?? 0) + 1);
    }
    const [pair, count = 0] = [...votes].sort((a, b) => b[1] - a[1])[0] ?? [];
    const [code, column] = (pair ?? '').split(' ').map(Number);
    return count >= Math.max(named / 2, 1) ? { code, column } : undefined;
  }
}
