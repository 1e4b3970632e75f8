import { resolve } from 'node:path';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { shown } from '../../base/addresses.js';
import { toDate } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { range } from '../../base/numbers.js';
import { MODELLED } from '../../core/models/dynamics/model.js';
import type { Observations } from '../../core/series/counts.js';
import { isShare, SERIES, type SeriesName } from '../../core/series/names.js';
import type { FeedKey } from '../../core/series/roles.js';
import { isUrl, withFeed } from '../../input/feeds/fetch.js';
import { Findings, type Note } from '../../input/feeds/findings.js';
import { type FeedFile, type Reading, readFeed } from '../../input/feeds/read.js';
import { command, type FormatFlag, formatOption, type ReadFlags, withReadOptions } from '../options.js';
import { type Format, print, printJson, printRows, say, warn } from '../output.js';
import { readingFlags } from '../region-argument.js';

/** A row for every date from the first to the last, null where a value is unknown. */
function dailyRows(observations: Observations): object[] {
  const held = SERIES.filter((name) => observations[name].length);
  const counted = held.filter((name) => !isShare(name));
  // The modelled flows' columns are always there, for the programs that read them.
  const names = counted.length ? [...new Set([...MODELLED, ...counted])] : held;
  const values = names.map((name) => new Map(observations[name].map(({ day, value }) => [day, value])));
  const days = values.flatMap((series) => [...series.keys()]);
  return range(Math.min(...days), Math.max(...days)).map((day) => ({
    date: toDate(day),
    ...Object.fromEntries(names.map((name, i) => [name, values[i].get(day) ?? null])),
  }));
}

/** A reading's warnings, and which counts a run would not take as they stand. */
function messagesOf({ warnings, completeness }: Reading): string[] {
  const lacking = Object.entries(completeness).flatMap(([series, own]) =>
    [...groupBy(own, ({ cause }) => cause)].map(([cause, alike]) => {
      const dates = new Set([alike[0], alike[alike.length - 1]].map(({ day }) => toDate(day)));
      return `The ${series} of ${[...dates].join(' to ')} are incomplete: ${cause}. A run scales them up or leaves them out.`;
    }),
  );
  return [...warnings.map(({ message }) => message), ...lacking];
}

type Flags = ReadFlags & FormatFlag & { places?: boolean; explain?: boolean };

function openFeed(source: string, flags: Flags, expected: SeriesName | undefined): Promise<FeedFile> {
  const places = flags.places ? [] : [flags.place];
  return withFeed({ source }, (bytes) => readFeed(bytes, { source, options: readingFlags(flags), expected, places }));
}

interface Explanation {
  notes: Note[];
  warnings: string[];
  /** Absent where the feed was refused. */
  settings?: object;
}

function printExplanations(explanations: Record<string, Explanation>, format: Format): void {
  const all = Object.entries(explanations);
  for (const [, { warnings }] of all) warnings.forEach(warn);
  if (format === 'json') printJson(explanations);
  else if (format === 'csv')
    printRows(
      format,
      all.flatMap(([feed, { notes }]) => notes.map((note) => ({ feed, ...note }))),
    );
  else
    for (const [feed, { notes, settings }] of all) {
      // Comments, so that all of it can be pasted into a region's file.
      for (const { topic, text } of notes) print(`# ${topic.padEnd(9)} ${text.replaceAll('\n', ' ')}`);
      if (settings) print(stringify({ [feed]: settings }, { lineWidth: 0 }));
    }
}

/** What was understood is shown even of a feed that is then refused. */
async function explain(source: string, flags: Flags): Promise<void> {
  const { place, deaths } = flags;
  const feeds: [FeedKey, string, SeriesName | undefined][] = [['feed', source, deaths ? 'cases' : undefined]];
  if (deaths) feeds.push(['deathFeed', deaths, 'deaths']);
  const explanations: Record<string, Explanation> = {};
  try {
    for (const [key, from, expected] of feeds) {
      const file = await openFeed(from, flags, expected);
      const findings = new Findings();
      explanations[key] = { notes: findings.notes, warnings: [] };
      explanations[key].warnings = messagesOf(file.select({ place }, { findings }));
      const given = readingFlags(flags);
      const columns =
        given.columns || findings.settings.columns ? { ...findings.settings.columns, ...given.columns } : undefined;
      explanations[key].settings = {
        source: isUrl(from) ? shown(from) : resolve(from),
        place,
        ...findings.settings,
        ...given,
        columns,
        counts: findings.settings.counts,
      };
    }
  } finally {
    if (Object.keys(explanations).length) printExplanations(explanations, flags.format);
  }
}

export function addReadCommand(program: Command): void {
  withReadOptions(
    command(
      program,
      'read <file>',
      'Print the daily counts in a feed, as published',
      'read cases.csv --place "sao paulo" --format csv',
      'read confirmed_global.csv --deaths deaths_global.csv --place Spain',
      'read by-age.xlsx --where virus=influenza --sum-over age --explain',
    ),
  )
    .option('--places', 'list the places in the file instead')
    .option('--explain', "show what was understood instead, and the feed's settings")
    .addOption(formatOption())
    .action(async (source: string, flags: Flags) => {
      if (flags.explain) return explain(source, flags);
      const file = await openFeed(source, flags, flags.deaths ? 'cases' : undefined);
      if (flags.format === 'table') say(`Layout: ${file.layout}.`);
      if (flags.places) return printRows(flags.format, file.places(), { empty: 'The file names no places.' });

      const select = (from: FeedFile): Reading => from.select({ place: flags.place }, { asPublished: true });
      const reading = select(file);
      const { observations } = reading;
      const deaths = flags.deaths ? select(await openFeed(flags.deaths, flags, 'deaths')) : undefined;
      for (const message of [reading, ...(deaths ? [deaths] : [])].flatMap(messagesOf)) warn(message);
      const merged = { ...observations, deaths: deaths?.observations.deaths ?? observations.deaths };
      if (merged.cases.length && !merged.deaths.length)
        warn(
          'The file has no deaths: that column is missing or blank. --deaths reads them from another file, and --column deaths=NAME from another column.',
        );
      if (merged.deaths.length && !merged.cases.length && !merged.admissions.length)
        warn('The file has no cases: that column is missing or blank.');
      printRows(flags.format, dailyRows(merged));
    });
}
