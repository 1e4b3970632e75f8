import { type Command, Option } from 'commander';
import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { percent, quote, whole } from '../../base/text.js';
import { RunContext } from '../../core/data/context.js';
import { assumedBedsSentence } from '../../core/future/clinical/overflow.js';
import { fromPublished, type StartingPoint } from '../../core/future/scenarios/futures.js';
import type { Isolation } from '../../core/future/scenarios/isolation.js';
import { isolationOf } from '../../core/future/scenarios/isolation.js';
import { ASK_ISOLATION, comparePlans, lacksIsolation, type Outcome } from '../../core/future/scenarios/outcomes.js';
import { startingPoint, weekOfPoints } from '../../core/future/scenarios/scenarios.js';
import type { Search } from '../../core/future/scenarios/search.js';
import { searchRelease, unsearchable } from '../../core/future/scenarios/search.js';
import { VACCINATION_SENTENCE } from '../../core/future/scenarios/vaccination.js';
import type { Tracking } from '../../core/future/tracking/tracking.js';
import { noPathogen } from '../../core/region/region.js';
import { inputOfCounts } from '../../core/run/start.js';
import { noObservations } from '../../core/series/counts.js';
import type { BedSettings } from '../../core/settings/common.js';
import type { Plan } from '../../core/settings/plan-schema.js';
import { type ScenarioSettings, scenarioSettings } from '../../core/settings/plan-schema.js';
import { validate } from '../../core/settings/validate.js';
import { readSettings } from '../../input/regions/files.js';
import { fitArgument } from '../fit-argument.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  numberArgument,
  withFeedOptions,
} from '../options.js';
import type { Format } from '../output.js';
import { printJson, printRows, save, say, warn } from '../output.js';
import { regionArgument } from '../region-argument.js';

interface Flags extends FeedFlags, FormatFlag {
  asOf?: string;
  published?: boolean;
  days?: number;
  icuCapacity?: number;
  isolatedNow?: number;
  daily?: boolean;
  chart?: string;
  search?: 'date' | 'share';
  risk: number;
}

/** The fit to start from: none for the published parameters, a fresh one for --data, or else the stored one. */
async function fitOf(reference: string, flags: Flags): Promise<{ context: RunContext; tracking?: Tracking }> {
  if (flags.published) {
    const region = await regionArgument(reference, flags);
    if (!region.start || (flags.asOf && flags.asOf < region.start))
      throw new EpirefitError(
        'settings',
        'The published parameters run from the region\'s "start".',
        'Set it, and give no --as-of before it.',
      );
    const asOf = toDay(flags.asOf ?? region.start);
    return { context: new RunContext(inputOfCounts(region, noObservations(), asOf)) };
  }
  return fitArgument(reference, flags, '--published or --data');
}

function summaryRows(outcomes: readonly Outcome[], flat: boolean): object[] {
  const withRange = ([lower, median, upper]: number[]): string =>
    lower === upper ? whole(median) : `${whole(median)} (${whole(lower)} to ${whole(upper)})`;
  return outcomes.map(({ plan, series, measures, peakDate, icuOverflowChance, assumedBeds }) => {
    const ranges = Object.entries(measures).map(([name, range]) => [name.replace('cases', series), range] as const);
    if (!flat)
      return {
        plan,
        peak_date: peakDate[1],
        ...Object.fromEntries(ranges.map(([name, range]) => [name, withRange(range)])),
        icu_overflow: icuOverflowChance === null ? null : percent(icuOverflowChance),
      };
    const columns = [['peak_date', peakDate] as const, ...ranges].flatMap(([name, [lower, median, upper]]) => [
      [name, median],
      [`${name}_lower`, lower],
      [`${name}_upper`, upper],
    ]);
    return {
      plan,
      ...Object.fromEntries(columns),
      icu_overflow_chance: icuOverflowChance,
      assumed_beds: assumedBeds.join(' '),
    };
  });
}

function dailyRows(outcomes: readonly Outcome[]): object[] {
  return outcomes.flatMap(({ plan, series, from, curves }) =>
    Object.entries(curves).flatMap(([name, days]) =>
      days.map(([lower, median, upper], i) => ({
        plan,
        target: name === 'cases' ? series : name,
        date: toDate(toDay(from) + i),
        median,
        lower,
        upper,
      })),
    ),
  );
}

function search(
  points: readonly (StartingPoint | undefined)[],
  asOf: Day,
  beds: BedSettings,
  plans: readonly Plan[],
  wanted: Search,
  format: Format,
): void {
  const { goal, risk } = wanted;
  const searchable = plans.filter((plan) => !unsearchable(plan, asOf, goal));
  const results = (searchable.length ? searchable : plans).map((plan) => searchRelease(points, beds, plan, wanted));
  printRows(format, results);
  for (const plan of plans.filter((one) => !searchable.includes(one)))
    warn(`${quote(plan.name)} is left out: it has no release ${goal === 'share' ? 'of a share to come' : 'to move'}.`);
  for (const { plan, verdict } of results) {
    if (verdict === 'none')
      warn(`No ${goal} keeps the chance of ICU overflow at ${percent(risk)} or less under "${plan}".`);
    if (verdict === 'unsettled')
      warn(`The ${goal} for "${plan}" is unsettled: the fits of the last week disagree. Ask again in a few days.`);
  }
}

async function compare(
  name: string,
  point: StartingPoint,
  beds: BedSettings,
  { plans, days }: ScenarioSettings,
  flags: Flags,
): Promise<void> {
  const { format } = flags;
  const unknown = plans.find((plan) => lacksIsolation(point, plan));
  if (unknown)
    throw new EpirefitError(
      'settings',
      `${quote(unknown.name)} releases people, but nothing recent says how many are in isolation.`,
      ASK_ISOLATION,
    );
  const outcomes = comparePlans(point, beds, plans, days);
  if (outcomes[0].measures.total_doses) say(VACCINATION_SENTENCE);
  for (const { plan, warnings } of outcomes) for (const warning of warnings) warn(`${plan}: ${warning}`);
  if (flags.daily) printRows(format, dailyRows(outcomes));
  else if (format === 'json') printJson(outcomes.map(({ curves, ...outcome }) => outcome));
  else printRows(format, summaryRows(outcomes, format === 'csv'));
  if (flags.chart) save(flags.chart, await (await import('../../web/report.js')).scenarioReport(name, outcomes, beds));
}

function isolationInWords(isolation: Isolation | undefined): string {
  if (!isolation) return '';
  const { now, baseline } = isolation;
  return `, with ${percent(now)} in isolation${baseline ? `; a full release leaves the ${percent(baseline)} of ordinary life` : ''}`;
}

async function scenario(reference: string, file: string | undefined, flags: Flags): Promise<void> {
  const fromFile = file === undefined ? undefined : validate(scenarioSettings, await readSettings(file), file);
  const { context, tracking } = await fitOf(reference, flags);
  const { region, asOf } = context;
  if (!context.history) throw noPathogen(region);
  const given = { ...region.scenarios, ...fromFile };
  const settings = { ...given, days: flags.days ?? given.days, isolatedNow: flags.isolatedNow ?? given.isolatedNow };
  if (!settings.plans.length)
    throw new EpirefitError(
      'settings',
      'There are no plans to compare.',
      'Give a file with "plans", as in examples/scenarios.',
    );
  const isolation = isolationOf(context, settings);
  const point = tracking ? startingPoint(context, tracking, isolation) : fromPublished(context);
  if (!point)
    throw new EpirefitError(
      'data',
      `Plans need the tracked model. ${tracking?.report.warnings[0]}`,
      'Use an earlier --as-of, or --published.',
    );
  if (flags.icuCapacity && point.whyNoIcu)
    throw new EpirefitError('settings', `--icu-capacity is not enough: ${point.whyNoIcu[0]}`, point.whyNoIcu[1]);
  say(
    tracking
      ? `From the fit as of ${toDate(asOf)}${isolationInWords(isolation)}. Ranges are 90% intervals.`
      : 'From the published parameters, which come with no uncertainty.',
  );
  if (point.assumedBeds.length) say(assumedBedsSentence(point.assumedBeds));
  const beds = { ...region.beds, icuCapacity: flags.icuCapacity ?? region.beds.icuCapacity };
  if (!flags.search) return compare(region.name, point, beds, settings, flags);
  const points = tracking ? weekOfPoints(context, tracking, isolation) : [point];
  search(
    points,
    asOf,
    beds,
    settings.plans,
    { goal: flags.search, risk: flags.risk, days: settings.days },
    flags.format,
  );
}

export function addScenarioCommand(program: Command): void {
  withFeedOptions(
    command(
      program,
      'scenario <region> [file]',
      "Compare plans with no change; those in a file, or else the region's own",
      'scenario demo examples/scenarios/reopen.yaml --chart plans.html',
      'scenario demo examples/scenarios/reopen.yaml --search share',
      'scenario demo examples/scenarios/vaccinate.yaml',
      'scenario sao-paulo examples/scenarios/sao-paulo-release.yaml --published',
    ),
  )
    .option('--published', 'start from the published parameters instead of the latest stored fit')
    .addOption(asOfOption('start from the fit of this date; with --published, count from it'))
    .option('--days <n>', 'how far to look ahead', numberArgument(7, 730))
    .option('--icu-capacity <beds>', "override the region's ICU capacity", numberArgument(1, 1e9))
    .option('--isolated-now <share>', 'the share in isolation today, such as 0.4', numberArgument(0, 0.95, false))
    .option('--daily', 'print the daily curves instead of the summary')
    .option('--chart <file>', 'also write the charts, as one HTML file')
    .addOption(
      new Option(
        '--search <goal>',
        'find the earliest release date, or the largest share, that keeps ICU demand within capacity',
      )
        .choices(['date', 'share'])
        .conflicts(['chart', 'daily']),
    )
    .option(
      '--risk <chance>',
      'with --search, the highest acceptable chance of overflow',
      numberArgument(0, 1, false),
      0.25,
    )
    .addOption(formatOption())
    .action(scenario);
}
