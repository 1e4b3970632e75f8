import { type Command, InvalidArgumentError, Option } from 'commander';
import { refuseFuture } from '../base/clock.js';
import { isIsoDate } from '../base/dates.js';
import { messageOf } from '../base/errors.js';
import { either } from '../base/text.js';
import { MEASURED, SERIES } from '../core/series/names.js';
import { UNITS } from '../core/series/units.js';
import { COUNT_KINDS, PERIODS } from '../core/settings/feed-schema.js';
import type { Format } from './output.js';

export function dateArgument(text: string): string {
  if (!isIsoDate(text)) throw new InvalidArgumentError('Write a real date as YYYY-MM-DD.');
  return text;
}

/** For the date of an observation or a replay, which cannot lie ahead. */
export function pastDateArgument(text: string): string {
  const date = dateArgument(text);
  try {
    refuseFuture(date);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
  return date;
}

export function numberArgument(lowest: number, highest: number, wholeOnly = true): (text: string) => number {
  return (text) => {
    const value = text.trim() ? Number(text) : NaN;
    if (!(value >= lowest && value <= highest) || (wholeOnly && (!Number.isInteger(value) || /\.\d{3}$/.test(text))))
      throw new InvalidArgumentError(`Give a ${wholeOnly ? 'whole ' : ''}number from ${lowest} to ${highest}.`);
    return value;
  };
}

function pairs(text: string, earlier: [string, string][] = []): [string, string][] {
  const at = text.indexOf('=');
  if (at < 1) throw new InvalidArgumentError('Write it as KEY=VALUE.');
  return [...earlier, [text.slice(0, at), text.slice(at + 1)]];
}

function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

/** Adds a command. Its help ends with the examples. */
export function command(
  parent: Command,
  signature: string,
  description: string,
  ...examples: [string, ...string[]]
): Command {
  const lines = examples.map((example) => `  epirefit ${example}`).join('\n');
  return parent
    .command(signature)
    .description(description)
    .addHelpText('after', `\nExample${examples.length > 1 ? 's' : ''}:\n${lines}`);
}

export interface FormatFlag {
  format: Format;
}

export function formatOption(): Option {
  return new Option('--format <format>', 'how to print the result').choices(['table', 'json', 'csv']).default('table');
}

export function asOfOption(description: string): Option {
  return new Option('--as-of <date>', description).argParser(pastDateArgument);
}

export function pathogenOption(): Option {
  return new Option(
    '--pathogen <name>',
    'a name that "epirefit pathogens" lists, or a pathogen file; without one there is no Rt',
  );
}

export function setOption(): Option {
  return new Option(
    '--set <key=value>',
    "override a key of the region's file, such as isolation.share=0.4; repeatable",
  ).argParser(pairs);
}

export interface ReadFlags {
  place?: string;
  deaths?: string;
  column?: [string, string][];
  series?: string;
  table?: string;
  where?: [string, string][];
  sumOver?: string[];
  counts?: string[];
  datePeriod?: string;
  weekDate?: string;
  missingDays?: string;
  incompleteDays?: number;
  unit?: string;
  epochZone?: string;
  dateOrder?: string;
  year?: number;
  decimal?: string;
  delimiter?: string;
  encoding?: string;
}

export function unitOption(description: string): Option {
  return new Option('--unit <unit>', description).choices(UNITS);
}

function seriesOption(): Option {
  return new Option('--series <series>', 'what a file with one unnamed series holds').choices(
    SERIES.filter((name) => !MEASURED.includes(name)),
  );
}

/** The flags that say how to read a file. They are the feed settings of the same names. */
export function withReadOptions(target: Command, series = seriesOption()): Command {
  return target
    .optionsGroup('Reading the feed:')
    .option('--place <name>', 'the place to read, by name or code; "all" for the total')
    .option('--deaths <file>', 'a path or URL with the deaths, where they are apart from the cases')
    .option(
      '--column <role=name>',
      `the header of ${either(['date', 'place', ...SERIES, 'population', 'version', 'reporting'])}; repeatable`,
      pairs,
    )
    .addOption(series)
    .addOption(unitOption('what the values are, if they are no counts'))
    .option('--table <name>', 'the sheet, the file in an archive or the list in JSON, where there are several')
    .option('--where <column=value>', 'keep only these rows; repeatable', pairs)
    .option('--sum-over <column>', 'add up the rows that differ in this column, such as age; repeatable', repeated)
    .option(
      '--counts <kind>',
      `what the values are: ${either(COUNT_KINDS)}; deaths=KIND for one series; repeatable`,
      repeated,
    )
    .addOption(new Option('--date-period <period>', 'what a date such as 2024-04 is').choices(PERIODS))
    .addOption(new Option('--week-date <day>', 'which day of its week a count is dated by').choices(['start', 'end']))
    .addOption(new Option('--missing-days <value>', 'what a day without a row holds').choices(['zero', 'unknown']))
    .option(
      '--incomplete-days <days>',
      'leave so many of the last days out of the fit; 0 takes them as they are',
      numberArgument(0, 60),
    )
    .option('--epoch-zone <zone>', 'the time zone in which to date times in UTC, and seconds since 1970')
    .addOption(new Option('--date-order <order>', 'whether the day or the month comes first').choices(['dmy', 'mdy']))
    .option('--year <year>', 'the year of the earliest date, where dates have none', numberArgument(1900, 2200))
    .addOption(new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']))
    .option('--delimiter <character>', 'the character between cells')
    .option('--encoding <name>', 'the encoding, if not UTF-8, UTF-16 or Windows-1252')
    .optionsGroup('Options:');
}

export interface FeedFlags extends ReadFlags {
  data?: string;
  isolation?: string;
  hospital?: string;
  population?: number;
  disease?: string;
  pathogen?: string;
  set?: [string, string][];
}

/** The flags that override a region's feeds and settings. */
export function withFeedOptions(target: Command, series?: Option): Command {
  return withReadOptions(
    target
      .option('--data <file>', "a path or URL with the cases and deaths; replaces all of the region's feeds")
      .option('--isolation <file>', 'a path or URL with an isolation index')
      .option('--hospital <file>', 'a path or URL with admissions, or with ward and ICU occupancy')
      .option('--population <people>', "the region's population", numberArgument(100, 2e10))
      .option('--disease <name>', 'what people call the disease; it changes no result')
      .addOption(pathogenOption())
      .addOption(setOption()),
    series,
  );
}

/** Whether the flags name a feed to fit, so that no stored run is meant. */
export function hasFeedFlag({ data, hospital }: FeedFlags): boolean {
  return Boolean(data ?? hospital);
}
