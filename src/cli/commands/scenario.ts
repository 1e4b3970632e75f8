import { type Command, Option } from 'commander';
import { toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { percent, whole } from '../../base/text.js';
import { type ScenarioSettings, scenarioSettings } from '../../core/region/plan-schema.js';
import { validate } from '../../core/region/validate.js';
import { fromPublished, type StartingPoint } from '../../core/scenarios/futures.js';
import { comparePlans, type Outcome } from '../../core/scenarios/outcomes.js';
import { searchRelease } from '../../core/scenarios/search.js';
import { noObservations } from '../../core/series/counts.js';
import { RunContext } from '../../core/steps/context.js';
import { startingPoint } from '../../core/steps/scenario-step.js';
import type { Tracking } from '../../core/steps/tracking-step.js';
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
import { printJson, printRows, save, say, warn } from '../output.js';
import { regionArgument } from '../region-argument.js';

interface Flags extends FeedFlags, FormatFlag {
  asOf?: string;
  published?: boolean;
  days?: number;
  icuCapacity?: number;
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
    return {
      context: new RunContext({
        region,
        asOf: toDay(flags.asOf ?? region.start),
        observations: noObservations(),
      }),
    };
  }
  return fitArgument(reference, flags, '--published or --data');
}

function summaryRows(outcomes: readonly Outcome[], flat: boolean): object[] {
  const withRange = ([lower, median, upper]: number[]): string =>
    lower === upper ? whole(median) : `${whole(median)} (${whole(lower)} to ${whole(upper)})`;
  return outcomes.map(({ plan, measures, peakDate, icuOverflowChance }) => {
    const ranges = Object.entries(measures);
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
    return { plan, ...Object.fromEntries(columns), icu_overflow_chance: icuOverflowChance };
  });
}

function dailyRows(outcomes: readonly Outcome[]): object[] {
  return outcomes.flatMap(({ plan, from, curves }) =>
    Object.entries(curves).flatMap(([target, days]) =>
      days.map(([lower, median, upper], i) => ({ plan, target, date: toDate(toDay(from) + i), median, lower, upper })),
    ),
  );
}

async function compare(
  context: RunContext,
  point: StartingPoint,
  settings: ScenarioSettings,
  flags: Flags,
): Promise<void> {
  const beds = { ...context.region.beds, icuCapacity: flags.icuCapacity ?? context.region.beds.icuCapacity };
  const days = flags.days ?? settings.days;
  const { search: goal, risk, format } = flags;
  if (goal) {
    const releasing = settings.plans.filter(({ actions }) => actions.some(({ action }) => action === 'release'));
    const results = (releasing.length ? releasing : settings.plans).map((plan) =>
      searchRelease(point, beds, plan, { goal, risk, days }),
    );
    printRows(format, results);
    for (const { plan } of results.filter(({ date }) => !date))
      warn(`No ${goal} keeps the chance of ICU overflow at ${percent(risk)} or less under "${plan}".`);
    return;
  }
  const outcomes = comparePlans(point, beds, settings.plans, days);
  for (const { plan, warnings } of outcomes) for (const warning of warnings) warn(`${plan}: ${warning}`);
  if (flags.daily) printRows(format, dailyRows(outcomes));
  else if (format === 'json') printJson(outcomes.map(({ curves, ...outcome }) => outcome));
  else printRows(format, summaryRows(outcomes, format === 'csv'));
  if (flags.chart)
    save(flags.chart, await (await import('../../web/report.js')).scenarioReport(context.region.name, outcomes, beds));
}

export function addScenarioCommand(program: Command): void {
  withFeedOptions(
    command(
      program,
      'scenario <region> [file]',
      "Compare plans with no change; those in a file, or else the region's own",
      'scenario demo examples/scenarios/reopen.yaml --chart plans.html',
      'scenario demo examples/scenarios/reopen.yaml --search share',
      'scenario sao-paulo examples/scenarios/sao-paulo-release.yaml --published',
    ),
  )
    .option('--published', 'start from the published parameters instead of the latest stored fit')
    .addOption(asOfOption('start from the fit of this date; with --published, count from it'))
    .option('--days <n>', 'how far to look ahead', numberArgument(7, 730))
    .option('--icu-capacity <beds>', "override the region's ICU capacity", numberArgument(1, 1e9))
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
    .action(async (reference: string, file: string | undefined, flags: Flags) => {
      const fromFile = file === undefined ? undefined : validate(scenarioSettings, await readSettings(file), file);
      const { context, tracking } = await fitOf(reference, flags);
      const settings = fromFile ?? context.region.scenarios;
      if (!settings.plans.length)
        throw new EpirefitError(
          'settings',
          'There are no plans to compare.',
          'Give a file with "plans", as in examples/scenarios.',
        );
      const point = tracking
        ? startingPoint(context, tracking, settings.isolatedNow ?? context.region.scenarios.isolatedNow)
        : fromPublished(context);
      if (!point)
        throw new EpirefitError(
          'data',
          `Plans need the tracked model. ${tracking?.report.warnings[0]}`,
          'Use an earlier --as-of, or --published.',
        );
      say(
        tracking
          ? `From the fit as of ${toDate(point.asOf)}, with ${percent(point.isolatedShare)} in isolation. Ranges are 90% intervals.`
          : 'From the published parameters, which come with no uncertainty.',
      );
      await compare(context, point, settings, flags);
    });
}
