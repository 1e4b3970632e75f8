import type { EpirefitError } from '../../base/errors.js';
import { either, quote, suggest } from '../../base/text.js';
import type { ReadOptions } from '../../core/region/feed-schema.js';
import { bySeries, FLOWS, SERIES, type SeriesName } from '../../core/series/names.js';

import { COMMON_NAMES, type CountKind, keyOf, kindMentioned, seriesOfColumn } from './column-names.js';
import { parseDateCell } from './date-cells.js';
import { LAYOUTS, type Layout } from './layouts.js';
import { parseNumberCell } from './number-cells.js';
import { problemAt, settleWith } from './problems.js';

/** One sequence of numbers that a place may have. */
export interface Slot {
  series: SeriesName;
  counts: CountKind | undefined;
  /** The column or target, for messages. */
  label: string;
  /** Its column; -1 where the shape decides. */
  column: number;
}

/** A layout with its names turned into positions. -1 is a column that the file does not have. */
export interface Header {
  layout: Layout;
  cells: string[];
  /**
   * - `long`: a row for each date and place, a column for each series.
   * - `targets`: the same with a row for each series.
   * - `dates-across`: a row for each place, a column for each date.
   * - `places-across`: a row for each date, a column for each place.
   */
  shape: 'long' | 'targets' | 'dates-across' | 'places-across';
  slots: Slot[];
  /** The columns that the `across` shapes spread over. */
  across: number[];
  date: number;
  place: number[];
  part: number;
  target: number;
  value: number;
  version: number;
  population: number;
  elders: number;
}

function commonLayout(cells: readonly string[]): Layout {
  // Running totals first: they carry whatever came before the file's first day.
  const named = (series: SeriesName): string[] =>
    cells
      .filter((cell) => seriesOfColumn(cell) === series)
      .sort((a, b) => Number(kindMentioned(b) === 'cumulative') - Number(kindMentioned(a) === 'cumulative'));
  const keys = cells.map(keyOf);
  const place = COMMON_NAMES.place.find((name) => keys.includes(keyOf(name)));
  return {
    name: 'common names',
    signature: [],
    ...COMMON_NAMES,
    place: place ? [place] : [],
    ...bySeries(named),
  };
}

function layoutOf(cells: readonly string[], mapping: ReadOptions['columns'] = {}): Layout {
  const keys = new Set(cells.map(keyOf));
  const layout =
    LAYOUTS.find(({ signature }) => signature.every((name) => keys.has(keyOf(name)))) ?? commonLayout(cells);
  const mapped = Object.entries(mapping).filter(([, name]) => name);
  return { ...layout, ...Object.fromEntries(mapped.map(([role, name]) => [role, [name]])) };
}

function missingMapping(cells: readonly string[], options: ReadOptions): [role: string, name: string] | undefined {
  const keys = new Set(cells.map(keyOf));
  return Object.entries(options.columns ?? {}).find(([, name]) => name && !keys.has(keyOf(name)));
}

/**
 * Works out what a line's cells mean, or gives undefined if they are no header.
 * `unnamed` is the series of a file that does not name its own.
 */
export function bindHeader(
  cells: string[],
  line: number,
  options: ReadOptions,
  unnamed: SeriesName | undefined,
): Header | undefined {
  if (missingMapping(cells, options)) return undefined;
  const layout = layoutOf(cells, options.columns);
  const keys = cells.map(keyOf);
  const all = (names: readonly string[] = []): number[] =>
    [...new Set(names.map((name) => keys.indexOf(keyOf(name))))].filter((at) => at >= 0);
  const first = (names?: readonly string[]): number => all(names)[0] ?? -1;
  const header = {
    layout,
    cells,
    across: [],
    date: first(layout.date),
    place: all(layout.place),
    part: first(layout.part),
    target: first(layout.target),
    value: first(layout.value),
    version: first(layout.version),
    population: first(layout.population),
    elders: first(layout.elders),
  };
  const only = (column: number): Slot[] => {
    const series = unnamed ?? layout.series;
    if (!series)
      throw problemAt(
        line,
        `the header does not say whether the file holds ${either(FLOWS)}.`,
        settleWith('series', either(SERIES)),
      );
    return [{ series, counts: options.counts ?? layout.counts, label: cells[column] ?? series, column }];
  };

  if (header.date < 0) {
    const across = cells.flatMap((cell, at) => (!parseNumberCell(cell) && parseDateCell(cell) ? [at] : []));
    const isWide = across.length > 1 && across.length >= keys.filter(Boolean).length / 3;
    return isWide
      ? {
          ...header,
          shape: 'dates-across',
          across,
          slots: only(-1),
          place: header.place.length || !across[0] ? header.place : [0],
        }
      : undefined;
  }
  const slots = SERIES.flatMap((series) =>
    all(layout[series]).map((column): Slot => {
      if (keys.lastIndexOf(keys[column]) !== column)
        throw problemAt(line, `two columns are named ${quote(cells[column])}.`, 'Rename or remove one.');
      const usual = options.columns?.[series]
        ? (kindMentioned(cells[column]) ?? layout.counts)
        : (layout.counts ?? kindMentioned(cells[column]));
      return { series, column, label: cells[column], counts: options.counts ?? usual };
    }),
  );
  if (slots.length) return { ...header, shape: 'long', slots };
  if (header.value >= 0 && header.target >= 0) {
    const slotsOf = (series: SeriesName): Slot[] => [
      { series, column: -1, label: `cumulative ${series}`, counts: options.counts ?? 'cumulative' },
      { series, column: -1, label: series, counts: options.counts ?? layout.counts },
    ];
    return { ...header, shape: 'targets', slots: SERIES.flatMap(slotsOf) };
  }
  if (header.value >= 0) return { ...header, shape: 'long', slots: only(header.value) };
  if (!options.series || header.place.length || layout.signature.length) return undefined;
  const across = keys.flatMap((key, at) => (key && at !== header.date ? [at] : []));
  return { ...header, shape: 'places-across', across, slots: only(-1) };
}

/** Says which column a file lacks. */
export function missingColumn(cells: string[], line: number, options: ReadOptions): EpirefitError {
  const found = `The header has ${cells
    .slice(0, 12)
    .map((cell) => quote(cell.trim()))
    .join(', ')}${cells.length > 12 ? ', …' : ''}.`;
  const mapped = missingMapping(cells, options);
  if (mapped)
    return problemAt(
      line,
      `the column ${quote(mapped[1])} is missing. ${found}`,
      `${suggest(mapped[1], cells)}Correct "columns.${mapped[0]}".`,
    );
  if (cells.length < 2)
    return problemAt(
      line,
      `no separator was found, so this is not CSV. ${found}`,
      settleWith('delimiter', 'the character between cells'),
    );
  const keys = cells.map(keyOf);
  if (!layoutOf(cells, options.columns).date?.some((name) => keys.includes(keyOf(name)))) {
    return problemAt(
      line,
      `a date column is missing. ${found}`,
      'Name it in the feed\'s "columns.date" (or --column date=NAME).',
    );
  }
  return problemAt(
    line,
    `a column of ${either(FLOWS)} is missing. ${found}`,
    `Name it in the feed's ${either(FLOWS.map((series) => `"columns.${series}"`))} (or --column cases=NAME). If each column is a place, set "series" (or --series).`,
  );
}
