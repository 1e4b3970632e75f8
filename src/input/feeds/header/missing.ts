import type { EpirefitError } from '../../../base/errors.js';
import { either, quote, suggest } from '../../../base/text.js';
import { COUNTED, type SeriesName } from '../../../core/series/names.js';
import { measureOf } from '../../../core/series/units.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';
import { longPeriodIn, tooLong } from '../cells/long-periods.js';
import { MONTH_HEADER, WEEK_HEADER } from '../cells/periods.js';
import { claimOf } from '../kinds/claims.js';
import { IF_LINE_LIST, problemAt, settleWith, someOf } from '../problems.js';
import { absentColumn, columnNamed, seriesMentioned, wordsOf } from './column-names.js';
import { layoutOf } from './header.js';

/** What a rate may be called beside its series' own words. */
const RATE_WORDS: readonly [SeriesName, RegExp][] = [
  ['deaths', /\bmortality\b/],
  ['admissions', /\bhospitali[sz]ation\b/],
  ['cases', /\b(incidence|incidencia|inzidenz|rate)\b/],
];

/** A sentence for each header or target that speaks of a flow, or of one of `series`, and holds no counts of it. */
export function ratesAmong(names: readonly string[], series: readonly SeriesName[] = COUNTED): string[] {
  return names
    .flatMap((name) => {
      const words = wordsOf(name).join(' ');
      const own = seriesMentioned(words) ?? RATE_WORDS.find(([, pattern]) => pattern.test(words))?.[0];
      const what = claimOf(name)?.what;
      return own && what && series.includes(own)
        ? `${quote(name)} is not read as the ${own}: it holds ${what}, not counts.`
        : [];
    })
    .slice(0, 3);
}

/** Says which column a file lacks. */
export function missingColumn(cells: string[], line: number, options: ReadOptions): EpirefitError {
  const names = cells.map((cell) => cell.trim());
  const found = `The header has ${someOf(names, 30)}.`;
  const absent = absentColumn(names, options);
  if (absent)
    return problemAt(
      line,
      `the column ${quote(absent.name)} is missing. ${found}`,
      `${suggest(absent.name, names)}Correct "${absent.setting}".`,
    );
  if (names.length < 2)
    return problemAt(
      line,
      `it has only one column, or no separator was found. ${found}`,
      settleWith('delimiter', 'the character between cells'),
    );
  const counts = `the feed's ${either(COUNTED.map((series) => `"columns.${series}"`))} (or --column cases=NAME)`;

  const lacksDates =
    !options.columns?.date && !layoutOf(names, options).date?.some((name) => columnNamed(names, name) >= 0);
  // Beside a column of years, another may hold their weeks or months.
  const hasShorter = names.some((name) =>
    [WEEK_HEADER, MONTH_HEADER].some((pattern) => pattern.test(wordsOf(name).join(' '))),
  );
  const long = lacksDates && !hasShorter && longPeriodIn(names);
  if (long) return tooLong(long, `it has no column of dates, and its header has ${someOf(names, 30)}`);
  if (lacksDates)
    return problemAt(
      line,
      `a date column is missing. ${found}`,
      `Name it in the feed's "columns.date" (or --column date=NAME).${options.counts === 'rows' ? '' : ` ${IF_LINE_LIST}`}`,
    );
  if (measureOf(options.unit))
    return problemAt(
      line,
      `the column of values is missing. ${found}`,
      'Name it in the feed\'s "columns.levels" (or --column levels=NAME).',
    );
  return problemAt(
    line,
    `a column of ${either(COUNTED)} is missing. ${[found, ...ratesAmong(names)].join(' ')}`,
    `Name ${ratesAmong(names).length ? 'a column of counts' : 'it'} in ${counts}. If each column is a place, set "series" (or --series). If the values are rates, shares or concentrations, set "unit" (or --unit). ${IF_LINE_LIST}`,
  );
}
