import type { Day } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { fold, quote } from '../../base/text.js';
import type { Parsing, Selection } from '../../core/region/feeds.js';
import type { DataWarning, Observations } from '../../core/series/counts.js';
import { noObservations } from '../../core/series/counts.js';
import { isFlow, isShare, SERIES, type SeriesName } from '../../core/series/names.js';
import { countsOf, kindOf, levelsOf, readColumn, sharesOf } from './assemble.js';
import { type CountKind, seriesMentioned } from './column-names.js';
import type { ColumnContext } from './columns.js';
import { resolveDates } from './date-cells.js';
import { type OpenBytes, withText } from './decode.js';
import { bindHeader, missingColumn } from './header.js';
import { parseNumberCell } from './number-cells.js';
import { ALL_PLACES, type Place, Places } from './places.js';
import { AWAIT_FIX } from './problems.js';
import { readRows } from './rows.js';
import { Table, type Unit } from './table.js';

export interface ReadRequest extends Parsing {
  /** The places that will be selected, so that the rest need no memory. An undefined one keeps them all. */
  places?: readonly (string | undefined)[];
  /** Skips broken lines and disputed days instead of refusing the file. */
  lenient?: boolean;
}

export interface Reading {
  observations: Observations;
  population: number | undefined;
  elderShare: number | undefined;
  warnings: DataWarning[];
}

/** Spellings of one place are one set of rows; its subdivisions are separate sets, to be added. */
function partsOf(place: Place): Unit[][] {
  const parts = new Map<string, Unit[]>();
  for (const unit of place.units) if (!parts.get(fold(unit.part))?.push(unit)) parts.set(fold(unit.part), [unit]);
  return [...parts.values()];
}

type People = Pick<Reading, 'population' | 'elderShare'>;

function peopleIn(parts: readonly Unit[][]): People {
  const total = (key: 'population' | 'elders'): number =>
    sum(parts.map(([unit]) => parseNumberCell(unit[key] ?? '')?.value ?? NaN));
  return {
    population: total('population') || undefined,
    elderShare: total('elders') / total('population') || undefined,
  };
}

/** A parsed file, from which any number of places can be taken. */
export class FeedFile {
  private readonly index: Places;
  private readonly days: Day[];

  constructor(private readonly table: Table) {
    this.index = new Places(table);
    this.days = resolveDates(table.dates, table.settings.options, table.header.layout);
  }

  get layout(): string {
    return this.table.header.layout.name;
  }

  /** Whether the file has a column for a series, blank or not. */
  holds(series: SeriesName): boolean {
    return this.table.header.slots.some((slot) => slot.series === series);
  }

  /** Every place but the total. `place` selects it; `names` are all that the file calls it. */
  places(): { name: string; place: string; names: string[] }[] {
    const aliases = this.table.header.layout.aliases ?? {};
    return this.index.all
      .filter((one) => one.name && !one.isTotal)
      .map((one) => ({
        name: Object.hasOwn(aliases, one.name) ? aliases[one.name] : one.name.replaceAll('_', ' '),
        place: this.index.handle(one),
        names: one.names,
      }));
  }

  /** What the file says of a place's population. */
  people(place: string): People {
    return peopleIn(this.index.choose(place, undefined).flatMap(partsOf));
  }

  select({ place, fallback, excused = () => false }: Selection = {}): Reading {
    const warnings = new Map<string, DataWarning>();
    const warn = (warning: DataWarning): void => void warnings.set(warning.message, warning);
    const context: ColumnContext = { table: this.table, days: this.days, excused, warn };
    const chosen = this.withoutUnmarkedTotal(this.index.choose(place, fallback), context);
    const parts = chosen.flatMap(partsOf);
    const problem = parts.flat().find((unit) => unit.problem)?.problem;
    if (problem) throw problem;

    for (const { message } of this.table.skipped)
      warn({ kind: 'skipped', series: null, date: null, message: `Skipped. ${message.replace(AWAIT_FIX, '').trim()}` });
    if (place === undefined && this.index.all.length > 1 && (chosen.length > 1 || chosen[0].isTotal)) {
      const what =
        chosen.length > 1 ? `its ${chosen.length} places were summed` : `its total, ${quote(chosen[0].name)}, was read`;
      warn({ kind: 'assumed', series: null, date: null, message: `No place is set for the feed, so ${what}.` });
    }
    const observations = this.observations(parts, context);
    if (!Object.values(observations).some((counts) => counts.length)) {
      throw new EpirefitError(
        'data',
        `The feed has no values${chosen[0].name ? ` for ${quote(chosen[0].name)}` : ''}.`,
        AWAIT_FIX,
      );
    }
    return { observations, ...peopleIn(parts), warnings: [...warnings.values()] };
  }

  private observations(parts: Unit[][], context: ColumnContext): Observations {
    const observations = noObservations();
    let inferred: CountKind | undefined;
    for (const series of SERIES.filter((name) => !isShare(name))) {
      const column = readColumn(parts, series, context);
      if (column && isFlow(series)) {
        const kind = kindOf(column, inferred, context);
        if (!column.slot.counts) inferred = kind;
        observations[series] = countsOf(column, kind, context);
      } else if (column) observations[series] = levelsOf(column);
    }
    // A share beside cases that are being summed has no meaningful total, and is left out.
    if (parts.length > 1 && observations.cases.length) return observations;
    for (const series of SERIES.filter(isShare)) {
      const column = readColumn(parts, series, context);
      if (column) observations[series] = sharesOf(column);
    }
    return observations;
  }

  /** A file may call its total anything. A place that equals the sum of two or more others is that total. */
  private withoutUnmarkedTotal(places: Place[], context: ColumnContext): Place[] {
    if (places.length < 3 || this.table.header.layout.onePopulation) return places;
    const series = this.table.header.slots[0].series;
    const quiet = { ...context, warn: (): void => undefined };
    const sizes = places.map((one) =>
      sum((readColumn(partsOf(one), series, quiet)?.parts.flat() ?? []).map((cell) => cell.value)),
    );
    const half = sum(sizes) / 2;
    const total = places.find((_, i) => half > 0 && Math.abs(sizes[i] / half - 1) < 0.001);
    if (!total) return places;
    context.warn({
      kind: 'assumed',
      series: null,
      date: null,
      message: `${quote(total.name)} equals the sum of the other places, so it was read as their total.`,
    });
    return [total];
  }
}

/** Reads a CSV in one streaming pass. Every refusal is an {@link EpirefitError}. */
export function readFeed(open: OpenBytes, request: ReadRequest): Promise<FeedFile> {
  const { source, options = {}, expected, places = [undefined], lenient } = request;
  const names = places.map((place) => fold(place ?? ALL_PLACES));
  const wanted = names.includes(ALL_PLACES) ? undefined : new Set(names);
  const unnamed = options.series ?? seriesMentioned(source.split('?')[0].split(/[\\/]/).at(-1) ?? '') ?? expected;
  return withText(open, options.encoding, async (text) => {
    const table = await readRows(text, {
      delimiter: options.delimiter,
      open(cells, line) {
        const header = bindHeader(cells, line, options, unnamed);
        return header && new Table(header, line, { options, wanted, lenient });
      },
      refuse: (cells, line) => missingColumn(cells, line, options),
    });
    return new FeedFile(table.finish());
  });
}
