import type { Command } from 'commander';
import { toDate } from '../../base/dates.js';
import { reportOf, type StageReport, valuesOf } from '../../core/models/fit/stage.js';
import { curveDays } from '../../core/past/staged-run.js';
import { warningsOfSteps } from '../../core/run/refit.js';
import { refitLocally } from '../local-run.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  numberArgument,
  withFeedOptions,
} from '../options.js';
import { printJson } from '../output.js';
import { parameterRows, printParameters } from '../views.js';

/** The staged values as plain numbers. The papers' own are always there: null while waiting, and neutral without a stage. */
function plainValues(stages: readonly StageReport[], start: number): object {
  const values = valuesOf(stages);
  const names = stages.map(({ stage }) => stage);
  if (values.startShift !== undefined) return { ...values, startDate: toDate(start + values.startShift) };
  if (!names.includes('beta')) return values;
  const omega = names.filter((name) => name.startsWith('omega')).map((name) => values[name] ?? null);
  const others = Object.entries(values).filter(([name]) => !name.startsWith('omega'));
  return {
    beta: null,
    k: names.includes('k') ? null : 0,
    epsilon: names.includes('epsilon') ? null : 1,
    omega,
    alphaElder: null,
    delta: null,
    r0: null,
    ...Object.fromEntries(others),
  };
}

export function addFit(program: Command): void {
  withFeedOptions(
    command(
      program,
      'fit <region>',
      'Fit the stages to a feed, and store nothing',
      'fit sao-paulo --data sp.csv --as-of 2020-05-20 --delta 15 --format json',
    ),
  )
    .addOption(asOfOption('use no data after this date'))
    .option('--delta <days>', 'fix the shift of deaths, which is otherwise fitted', numberArgument(-60, 60))
    .addOption(formatOption())
    .action(async (reference: string, flags: FeedFlags & FormatFlag & { asOf?: string; delta?: number }) => {
      const set: [string, string][] = flags.delta === undefined ? [] : [['stages.delta', String(flags.delta)]];
      const refitted = await refitLocally(reference, { ...flags, set: [...(flags.set ?? []), ...set] });
      const { input, notices, signals, context, stages, phases, tracking } = refitted;
      const reports = stages.map(reportOf);
      if (flags.format !== 'json')
        return printParameters(flags.format, parameterRows([...reports, ...phases.reports, tracking.report]));
      printJson({
        region: input.region.id,
        asOf: toDate(input.asOf),
        parameters: plainValues(reports, context.start),
        stages: reports,
        phases: phases.reports,
        tracking: tracking.report,
        curve: curveDays(phases.curve),
        signals,
        warnings: [...notices, ...warningsOfSteps(refitted)],
      });
    });
}
