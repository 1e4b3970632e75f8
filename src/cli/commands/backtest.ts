import { type Command, InvalidArgumentError, Option } from 'commander';
import { toCsv } from '../../base/csv.js';
import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { asRefusal, EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { range } from '../../base/numbers.js';
import { MEMBER_NAMES } from '../../core/future/ensemble/members.js';
import { withWeights } from '../../core/future/members/pretrained/in-use.js';
import type { Region } from '../../core/region/region.js';
import { measureOf, type Unit } from '../../core/series/units.js';
import { type Overrides, withTuned } from '../../core/settings/tuned.js';
import { LEVELS } from '../../core/statistics/quantiles.js';
import { Archive } from '../../evaluation/backtest/archive.js';
import type { HubForecast } from '../../evaluation/backtest/backtest.js';
import { hubRow, readAnomalies, readLocations, skillOf } from '../../evaluation/backtest/backtest.js';
import { nowcastRound, nowcastRow, nowcastSkill } from '../../evaluation/backtest/nowcasts.js';
import { forecastsOf, Replay } from '../../evaluation/backtest/replay.js';
import type { Round } from '../../evaluation/backtest/rounds.js';
import { mondaysBetween, readRounds, refuseUnlessWeekly } from '../../evaluation/backtest/rounds.js';
import type { SeasonOutputRow } from '../../evaluation/backtest/season.js';
import { readSeasonRules, seasonRows } from '../../evaluation/backtest/season.js';
import { readSignals } from '../../evaluation/backtest/signals.js';
import { readWeights } from '../../evaluation/backtest/weights.js';
import {
  command,
  type FormatFlag,
  formatOption,
  numberArgument,
  pastDateArgument,
  pathogenOption,
  unitOption,
} from '../options.js';
import { printRows, progressLine, save, say, warn } from '../output.js';

interface Flags extends FormatFlag {
  vintages: string;
  locations: string;
  anomalies?: string;
  from?: string;
  to?: string;
  rounds?: string;
  pathogen?: string;
  unit?: Unit;
  signals?: string;
  member?: string;
  season?: string;
  seasonOut?: string;
  out?: string;
  nowcast?: boolean;
  every?: number;
  tune?: Overrides;
  weights?: string;
}

function override(text: string, earlier: Overrides = {}): Overrides {
  const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!name || (Number.isNaN(Number(value)) && value !== 'NaN'))
    throw new InvalidArgumentError('Give a name and a number, such as tracking.walk=0.3.');
  return { ...earlier, [name]: Number(value) };
}

function periodOf({ from, to }: Flags): [from: string, to: string] {
  if (from && to) return [from, to];
  throw new EpirefitError(
    'settings',
    `--${from ? 'to' : 'from'} is missing.`,
    'Give --from and --to or, for weekly counts, --rounds.',
  );
}

/** Makes each place's results of each round. `make` gives none for a place of which nothing was known yet. */
async function eachRound<Of extends { day: Day }, T>(
  rounds: readonly Of[],
  locations: ReadonlyMap<string, Region>,
  make: (location: string, region: Region, round: Of) => T[] | Promise<T[]>,
  member?: string,
): Promise<T[]> {
  const progress = progressLine();
  const results: T[] = [];
  const unknown = new Set<string>();
  for (const [i, round] of rounds.entries()) {
    progress.update(`Round ${i + 1} of ${rounds.length}: ${toDate(round.day)}`);
    for (const [location, region] of locations) {
      const made = await make(location, region, round);
      if (made.length) results.push(...made);
      else unknown.add(location);
    }
  }
  progress.end();
  if (!results.length) throw nothingMade(member);
  if (unknown.size)
    warn(
      `In some rounds ${member ? `the member ${member} was skipped, or ` : ''}no cases were known yet, or none lately, for ${[...unknown].join(', ')}, which have no forecast there.`,
    );
  return results;
}

function nothingMade(member?: string): EpirefitError {
  return member
    ? new EpirefitError(
        'data',
        `The member ${member} made no forecast in any of these rounds.`,
        'Check the dates. The panel members need weekly counts of several places, and the compartment model a pathogen.',
      )
    : new EpirefitError(
        'data',
        'No cases were known for any of these locations in any of these rounds, nor any admissions.',
        'Check the dates, and that the two files use the same location codes. For rates or shares, give --unit.',
      );
}

async function roundsOf(flags: Flags): Promise<Round[]> {
  if (!flags.rounds) return mondaysBetween(...periodOf(flags));
  const { from, to } = flags;
  const all = await readRounds(flags.rounds);
  return all.filter(({ day }) => day >= toDay(from ?? toDate(day)) && day <= toDay(to ?? toDate(day)));
}

async function replayRounds(
  archive: Archive,
  locations: ReadonlyMap<string, Region>,
  rounds: readonly Round[],
  flags: Flags,
): Promise<HubForecast[]> {
  const { member, season, seasonOut } = flags;
  const replay = new Replay(archive, flags.signals ? await readSignals(flags.signals) : undefined);
  const rules = season ? await readSeasonRules(season) : undefined;
  const used = new Map<string, number>();
  const refused: { location: string; day: Day; cause: string }[] = [];
  const others: SeasonOutputRow[][] = [];
  const make = async (location: string, region: Region, round: Round): Promise<HubForecast[]> => {
    const run = await replay.runOf(location, region, round.day).catch(asRefusal);
    if (!run) return [];
    const reported = replay.reportedOn(location, round.day);
    if (run instanceof EpirefitError) {
      refused.push({ location, day: round.day, cause: run.message });
      return forecastsOf(location, reported, undefined, round, member);
    }
    for (const { name, usedFor } of Object.values(run.input.panelForecasts).flatMap(({ signals = [] }) => signals))
      used.set(name, (used.get(name) ?? 0) + Number(usedFor.length > 0));
    if (rules) others.push(seasonRows(location, round, run.ensemble.leading.margins(), rules));
    return forecastsOf(location, reported, run, round, member);
  };
  const forecasts = await eachRound(rounds, locations, make, member).finally(() => {
    for (const [location, own] of groupBy(refused, (one) => one.location))
      warn(
        `${own.length} run(s) of ${location} were refused${member ? '' : ', and the baseline stands in for them'}: ${own.map(({ day }) => toDate(day)).join(', ')}. The first says: ${own[0].cause}`,
      );
  });
  if (rules?.peak && !others.some((rows) => rows.some(({ output }) => output === 'peak_week')))
    warn('No peak is forecast, since these counts have no seasons. Give --pathogen influenza or rsv.');
  if (flags.signals && ![...used.values()].some(Boolean))
    warn('No signal was used. Check that its file has the same location codes, and an as_of before the rounds.');
  else if (used.size) say(`The runs that used each signal: ${[...used].map((pair) => pair.join(' ')).join(', ')}.`);
  if (seasonOut) save(seasonOut, toCsv(others.flat()));
  return forecasts;
}

async function backtestForecasts(flags: Flags): Promise<void> {
  if (flags.every)
    throw new EpirefitError(
      'settings',
      '--every is for nowcasts: forecasts are made on Mondays.',
      'Add --nowcast, or leave it out.',
    );
  if ((flags.season ?? flags.seasonOut) && !(flags.season && flags.seasonOut && flags.rounds))
    throw new EpirefitError('settings', '--season, --season-out and --rounds go together.', 'Give all three.');
  if (measureOf(flags.unit) && !flags.rounds)
    throw new EpirefitError('settings', 'What is no count is forecast by the week.', 'Give --rounds with --unit.');
  if (flags.signals && !flags.rounds)
    throw new EpirefitError(
      'settings',
      'Only forecasts of weekly series use signals.',
      'Give --rounds with --signals.',
    );
  const rounds = await roundsOf(flags);
  const archive = await Archive.read(flags.vintages, flags.unit);
  if (flags.rounds) refuseUnlessWeekly(archive);
  const locations = await readLocations(flags.locations, flags.pathogen, flags.unit);
  const [unpeopled] = [...locations.values()].filter(({ population }) => !population);
  if (flags.season && unpeopled && !measureOf(flags.unit))
    throw new EpirefitError(
      'settings',
      `The categories of --season are per 100,000 people, and ${unpeopled.name} has no population.`,
      'Add the column population to --locations.',
    );
  const anomalies = flags.anomalies ? await readAnomalies(flags.anomalies) : new Set<string>();
  const forecasts = await replayRounds(archive, locations, rounds, flags);
  if (flags.out) save(flags.out, toCsv(forecasts.map((forecast) => hubRow(forecast, LEVELS, Boolean(flags.rounds)))));
  say(
    `${forecasts.length} forecasts, of which ${forecasts.filter(({ fellBack }) => fellBack).length} fell back to the baseline.`,
  );
  printRows(flags.format, skillOf(archive, forecasts, anomalies, flags.unit), {
    empty: 'No outcome is known yet, so nothing is scored.',
  });
}

async function backtestNowcasts(flags: Flags): Promise<void> {
  const { every = 1, vintages, locations, out, format } = flags;
  const [from, to] = periodOf(flags);
  if (from > to) throw new EpirefitError('settings', '--from is after --to.', 'Swap them.');
  const days = range(toDay(from), toDay(to)).filter((_, i) => i % every === 0);
  const archive = await Archive.read(vintages);
  const nowcasts = await eachRound(
    days.map((day) => ({ day })),
    await readLocations(locations),
    (location, _, { day }) => nowcastRound(archive, location, day),
  );
  if (out) save(out, toCsv(nowcasts.map(nowcastRow)));
  say(`${nowcasts.length} nowcasts. The relative WIS is over that of the counts as they stood.`);
  printRows(format, nowcastSkill(archive, nowcasts));
}

export function addBacktestCommand(program: Command): void {
  command(
    program,
    'backtest',
    "Replay dated data through the daily run's code, and score it against the hub's baseline",
    'backtest --pathogen covid-19 --vintages truth_vintages.csv.gz --locations locations.csv --from 2021-03-08 --to 2022-03-07 --out quantiles.csv',
    'backtest --rounds rounds.csv --pathogen influenza --vintages truth_vintages.csv.gz --locations locations.csv --out quantiles.csv',
    'backtest --nowcast --every 3 --vintages truth_vintages.csv.gz --locations locations.csv --from 2021-11-22 --to 2022-04-27',
  )
    .requiredOption('--vintages <file>', 'a change log with the columns location, target, date, as_of and value')
    .requiredOption(
      '--locations <file>',
      'a table with the columns location, location_name or population, and country for holidays; a pathogen needs the population',
    )
    .option('--from <date>', 'the first round; forecasts are made on Mondays', pastDateArgument)
    .option('--to <date>', 'the last round', pastDateArgument)
    .option('--rounds <file>', "for weekly counts, a hub's rounds: forecast_date, horizon and target_end_date")
    .addOption(pathogenOption())
    .addOption(new Option('--member <name>', 'score this member alone, instead of the ensemble').choices(MEMBER_NAMES))
    .option('--tune <name=value>', 'another value for a tuned number, such as tracking.walk=0.3; repeatable', override)
    .option('--weights <file>', 'other weights for the member pretrained, such as those trained without this season')
    .option('--out <file>', 'where to write the quantiles')
    .addOption(
      new Option(
        '--season <file>',
        "with --rounds, a season.json: the trend's thresholds, and the weeks that can be the peak",
      ).conflicts(['member', 'nowcast']),
    )
    .addOption(
      unitOption('with --rounds, what the vintages hold, if they are no counts').conflicts(['nowcast', 'season']),
    )
    .addOption(
      new Option(
        '--signals <file>',
        'with --rounds, other series: a change log with the columns location, signal, date, as_of and value',
      ).conflicts('nowcast'),
    )
    .option('--season-out <file>', 'where to write the trend categories, the peak and the sample paths')
    .option('--anomalies <file>', 'weeks to leave out of the scores: location, target and target_end_date')
    .addOption(
      new Option('--nowcast', 'replay the nowcast of 7-day totals instead of the forecast').conflicts([
        'anomalies',
        'member',
        'rounds',
        'tune',
        'weights',
      ]),
    )
    .option(
      '--every <days>',
      'with --nowcast, the days from one round to the next; by default 1',
      numberArgument(1, 365),
    )
    .addOption(formatOption())
    .action(async (flags: Flags) => {
      const weights = flags.weights === undefined ? undefined : await readWeights(flags.weights);
      const backtest = flags.nowcast ? backtestNowcasts : backtestForecasts;
      await withWeights(weights, () => withTuned(flags.tune ?? {}, () => backtest(flags)));
    });
}
