import { fold, whole } from '../../../base/text.js';
import type { Mark } from '../cells/numbers.js';
import type { Header } from '../header/header.js';
import { MAX_PLACES, type MemoryBudget } from '../limits.js';
import { problemAt } from '../problems.js';
import type { Duplicates } from './duplicates.js';

/** The rows of one place, stratum and target. */
export interface Unit {
  /** The place's name, its alias and its codes. */
  names: string[];
  /** The same for all the units of a place. */
  key: string;
  /** The place and those that it lies in or is divided into, in the order of the header's levels. */
  path: string[];
  /** Its values in the columns of `sumOver`. */
  strata: string[];
  target: string;
  /** The size of its place, where a column gives that. */
  size?: { column: number; name: string };
  /** Its rows are kept. Of the others, only the names and the first and last date are. */
  isWanted: boolean;
  /** The indexes of the dates in its first and last row; -1 if it has no dated row. */
  ends: [number, number];
  /** Each row is ROW_HEAD numbers (date index, line, version) and then a value, or NaN, for each slot. */
  rows: number[];
  /** Positions in `rows` of the values written like 1.234. */
  unsure: Record<Mark, number[]>;
  /** The marks of suppressed cells, by their position in `rows`. */
  suppressed?: Map<number, string>;
  /** The share or number of sites that reported each value, by its position in `rows`. */
  coverage?: Map<number, number>;
  /** In a line list, where in `rows` each date's count is. */
  counted?: Map<number, number>;
  /** Rows with no date, and what they hold in each slot. */
  undated?: { rows: number; line: number; text: string; values: number[] };
  /** Each slot's first cell that is no number. It does not stop the other places from being read. */
  faults?: { line: number; text: string }[];
  /** How its rows for one date differ. */
  duplicates?: Duplicates;
  population?: string;
  elders?: string;
}

type Identity = Pick<Unit, 'names' | 'key' | 'path' | 'strata' | 'target' | 'size' | 'isWanted'>;

export const ROW_HEAD = 3;
/** A row's version is a date's index, -1 for none, or this less the days from its date to its version. */
export const DELAYED = -2;

/** A string cut from a chunk keeps the whole chunk in memory; a copy does not. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

/** The ways to ask for a unit's places: "Lane", "Oregon", and "Lane, Oregon". */
function namesOf({ names, path }: Pick<Unit, 'names' | 'path'>): string[] {
  return [
    ...names,
    ...path.flatMap((name, depth) => [name, ...path.slice(0, depth).map((larger) => `${name}, ${larger}`)]),
  ];
}

/** Finds or makes the unit that a row belongs to. */
export class Units {
  readonly all: Unit[] = [];
  private readonly byKey = new Map<string, Unit>();
  private readonly placeColumns: number[];
  private readonly divisions: number[];
  private places = 0;

  /** `wanted` are the folded names of the places to keep; all of them when it is absent. */
  constructor(
    private readonly header: Header,
    private readonly wanted: ReadonlySet<string> | undefined,
    private readonly memory: MemoryBudget,
  ) {
    this.placeColumns = [...new Set([...header.place, ...header.levels.map(({ column }) => column)])];
    this.divisions = [...header.strata, header.target].filter((at) => at >= 0);
  }

  /** `own` is the place's name, where a column and not the row has it. */
  of(cells: readonly string[], line: number, own?: string): Unit {
    let key = own ?? '';
    for (const at of this.placeColumns) key = key ? `${key}\0${cells[at]}` : `${cells[at] || '\0'}`;
    const place = this.byKey.get(key) ?? this.add(key, this.place(cells, line, own), line);
    if (!place.isWanted || !this.divisions.length) return place;
    for (const at of this.divisions) key += `\n${cells[at]}`;
    const { strata, target } = this.header;
    const text = (at: number): string => detached(cells[at] ?? '').trim();
    return this.byKey.get(key) ?? this.add(key, { ...place, strata: strata.map(text), target: text(target) }, line);
  }

  private place(cells: readonly string[], line: number, own: string | undefined): Identity {
    if (this.places++ >= MAX_PLACES)
      throw problemAt(line, `the file has more than ${whole(MAX_PLACES)} places.`, 'Check "columns.place".');
    const { header, wanted } = this;
    const text = (at: number): string => detached(cells[at] ?? '').trim();
    const [name = '', ...codes] = own === undefined ? header.place.map(text) : [own];
    const { aliases = {} } = header.layout;
    const names = [name, ...(Object.hasOwn(aliases, name) ? [aliases[name]] : []), ...codes.filter(Boolean)];
    const path = header.levels.length ? header.levels.map(({ column }) => text(column)) : [name];
    const mayBeAlone = this.places === 1 && own === undefined && (header.isPlaceGuessed || !header.place.length);
    const isWanted = !wanted || mayBeAlone || namesOf({ names, path }).some((one) => wanted.has(fold(one)));
    // In a known layout one code is one place, however its name is spelled from row to row.
    const key = fold(header.layout.signature.length ? names[names.length - 1] : name).replace(/^0+(?=\d)/, '');
    return { names, key, path, strata: [], target: '', size: isWanted ? this.sizeIn(cells) : undefined, isWanted };
  }

  private sizeIn(cells: readonly string[]): Unit['size'] {
    const column = this.header.size;
    return column >= 0 && cells[column]?.trim() ? { column, name: detached(cells[column]).trim() } : undefined;
  }

  private add(key: string, identity: Identity, line: number): Unit {
    this.memory.spend(1000 + 8 * key.length, line);
    // Spelled out, since a spread object is twice as slow to use.
    const { names, path, strata, target, size, isWanted } = identity;
    const unit: Unit = {
      names,
      key: identity.key,
      path,
      strata,
      target,
      size,
      isWanted,
      ends: [-1, -1],
      rows: [],
      unsure: { '.': [], ',': [] },
    };
    this.byKey.set(detached(key), unit);
    this.all.push(unit);
    return unit;
  }
}
