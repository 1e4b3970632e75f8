import { groupBy } from '../../base/groups.js';
import { sum } from '../../base/numbers.js';
import { either, fold, quote } from '../../base/text.js';
import type { Parsing, Selection } from '../../core/region/feeds.js';
import type { CompletenessBySeries } from '../../core/series/completeness.js';
import type { DataWarning, Observations } from '../../core/series/counts.js';
import { COUNTED, isHospital, type SeriesName } from '../../core/series/names.js';
import type { Versions } from '../../core/series/revisions.js';
import { measureOf } from '../../core/series/units.js';
import { type Calendar, resolveDates } from './cells/calendar.js';
import { parseNumberCell } from './cells/numbers.js';
import { describeFile, describeParts, describePlace, warnOfRates } from './describe.js';
import { Findings, type ReadContext } from './findings.js';
import type { OpenBytes } from './formats/decode.js';
import type { RowSource, TableFormat } from './formats/rows.js';
import { type ChosenTable, openTable } from './formats/tables.js';
import { columnNamed, seriesMentioned, seriesOfColumn } from './header/column-names.js';
import { bindHeader, holdsCounts, type Sample } from './header/header.js';
import { missingColumn, ratesAmong } from './header/missing.js';
import { targetsIn, unchosenTarget } from './parts/column.js';
import { checkAddends } from './parts/overlaps.js';
import { type Part, partsOf } from './parts/parts.js';
import { Absent } from './problems.js';
import { describeDuplicates } from './rows/duplicates.js';
import { ALL_PLACES, Places } from './rows/places.js';
import { SampledTable } from './rows/sampled.js';
import { Table } from './rows/table.js';
import { readSeries } from './series/observations.js';

export interface ReadRequest extends Parsing {
  /** The places that will be selected, so that the rest need no memory. An undefined one keeps them all. */
  places?: readonly (string | undefined)[];
  /** Skips broken lines and disputed days instead of refusing the file. */
  lenient?: boolean;
}

export interface Reading {
  observations: Observations;
  versions: Versions;
  completeness: CompletenessBySeries;
  population: number | undefined;
  elderShare: number | undefined;
  warnings: DataWarning[];
}

type People = Pick<Reading, 'population' | 'elderShare'>;

/** Strata either share their place's population, or each have their own. */
function peopleIn(parts: readonly Part[]): People {
  const total = (key: 'population' | 'elders'): number =>
    sum(
      [...groupBy(parts, ({ place }) => place).values()].map((strata) => {
        const sizes = strata.map(({ units }) => parseNumberCell(units[0][key] ?? '')?.value ?? NaN);
        return sizes.every((size) => size === sizes[0]) ? sizes[0] : sum(sizes);
      }),
    );
  return {
    population: total('population') || undefined,
    elderShare: total('elders') / total('population') || undefined,
  };
}

export interface SelectOptions {
  /** For the counts as they stand, and not as a fit should see them. */
  asPublished?: boolean;
  /** Leaves out a day whose rows disagree, where that would have the whole file refused. */
  skipsDisputed?: boolean;
  /** Collects what was understood, also of a reading that is refused. */
  findings?: Findings;
}

/** A parsed file, from which any number of places can be taken. */
export class FeedFile {
  private readonly index: Places;

  constructor(
    private readonly table: Table,
    private readonly calendar: Calendar,
    private readonly source: ChosenTable,
  ) {
    this.index = new Places(table, calendar.days);
  }

  get layout(): string {
    return this.table.header.layout.name;
  }

  get hasTargets(): boolean {
    return columnNamed(this.table.header.cells, 'target') >= 0;
  }

  /** Whether the file has a column for a series, blank or not. */
  holds(series: SeriesName): boolean {
    return this.table.header.slots.some((slot) => (slot.series ?? series) === series);
  }

  /** Every place but the total. `place` selects it; `names` are all that the file calls it. */
  places(): { name: string; place: string; names: string[] }[] {
    const aliases = this.table.header.layout.aliases ?? {};
    return this.index.all
      .filter((one) => one.name && !one.isTotal)
      .map((one) => {
        const place = this.index.handle(one);
        const name = Object.hasOwn(aliases, one.name) ? aliases[one.name] : one.name.replaceAll('_', ' ');
        return { name: one.names.includes(place) ? name : place, place, names: one.names };
      });
  }

  /** What the file says of a place's population. */
  people(place: string): People {
    return peopleIn(partsOf(this.index.choose(place, undefined), this.index.depth, this.context({}, {})));
  }

  select(selection: Selection = {}, options: SelectOptions = {}): Reading {
    const context = this.context(selection, options);
    const { table, findings } = context;
    describeFile(this.source, context);
    const place = this.index.choose(selection.place, selection.fallback);
    describePlace(this.index, selection, place, context);
    const parts = partsOf(place, this.index.depth, context);
    describeParts(parts, context);
    checkAddends(parts, context);
    const { observations, versions, completeness } = readSeries(parts, place?.units ?? table.units, context);
    warnOfRates(observations, context);
    if (Object.values(observations).some((counts) => counts.length))
      return { observations, versions, completeness, ...peopleIn(parts), warnings: findings.warnings };
    const targets = targetsIn(parts);
    if (
      table.header.target >= 0 &&
      targets.length &&
      !targets.some((target) => seriesOfColumn(target) && !isHospital(seriesOfColumn(target)))
    )
      throw unchosenTarget(
        `${ratesAmong(targets).join(' ')} No target is plainly a count of ${either(COUNTED)}`.trim(),
        targets,
        table.header,
      );
    throw new Absent(
      `The feed has no values${place?.name ? ` for ${quote(place.name)}` : ''}.`,
      'Check the place, and the feed\'s "columns" and "where".',
    );
  }

  private context({ excused = (): boolean => false, accepted }: Selection, options: SelectOptions): ReadContext {
    const { asPublished = false, skipsDisputed = false, findings = new Findings() } = options;
    return { table: this.table, calendar: this.calendar, excused, accepted, asPublished, skipsDisputed, findings };
  }
}

/** Reads a feed's rows, in one streaming pass where its format allows. Every refusal is an `EpirefitError`. */
export async function readFeed(open: OpenBytes, request: ReadRequest): Promise<FeedFile> {
  const { source, options = {}, expected, places = [undefined], lenient } = request;
  const names = places.map((place) => fold(place ?? ALL_PLACES));
  const wanted = names.includes(ALL_PLACES) ? undefined : new Set(names);
  const fileName = source.split('?')[0].split(/[\\/]/).at(-1) ?? '';
  const mentioned = (text: string): SeriesName | undefined => {
    const series = seriesMentioned(text);
    return isHospital(series) && expected && expected !== 'cases' && !isHospital(expected) ? undefined : series;
  };
  const formatFor = ({ name }: RowSource): TableFormat<SampledTable> => ({
    open(candidate) {
      const unnamed = measureOf(options.unit)
        ? 'levels'
        : (options.series ?? mentioned(name) ?? mentioned(fileName) ?? expected);
      const likely = bindHeader(candidate, options, unnamed);
      if (!likely) return undefined;
      const tableFor = (sample: Sample): Table =>
        new Table(bindHeader(candidate, options, unnamed, sample) ?? likely, { options, wanted, lenient });
      return new SampledTable(tableFor, (column) => holdsCounts(likely, column));
    },
    refuse: (cells, line) => missingColumn(cells, line, options),
  });
  const chosen = await openTable(open, options, formatFor);
  if (chosen.cut && !lenient) throw chosen.cut;
  const table = (await chosen.read(formatFor(chosen))).finish();
  const { header } = table;
  const calendar = resolveDates(
    table.dates,
    options,
    { ...header.layout, timeZone: request.timeZone },
    header.cells[header.date],
  );
  await describeDuplicates(table, calendar.days, chosen);
  return new FeedFile(table, calendar, chosen);
}
