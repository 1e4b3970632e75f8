import type { Command } from 'commander';
import { toDate } from '../../base/dates.js';
import { type StageReport, valuesOf } from '../../core/fit/stage.js';
import { dataWarningsOf } from '../../core/steps/refit.js';
import { simulate } from '../../core/steps/simulate.js';
import { refitLocally } from '../local-run.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  numberArgument,
  setOption,
  withFeedOptions,
} from '../options.js';
import { printJson, printRows } from '../output.js';
import { regionArgument } from '../region-argument.js';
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

export function addModelCommands(program: Command): void {
  command(
    program,
    'simulate <region>',
    "Run a region's model at its published parameters",
    'simulate sao-paulo --days 250 --format csv',
    'simulate sao-paulo --set isolation.share=0.7 --set protection=[]',
  )
    .option('--days <n>', 'the last day, counting from day 0', numberArgument(0, 36_500), 250)
    .addOption(setOption())
    .addOption(formatOption())
    .action(async (reference: string, flags: FeedFlags & FormatFlag & { days: number }) => {
      const days = simulate(await regionArgument(reference, flags), flags.days);
      // Where a compartment shares its name with a column, they are the same number.
      const rows = days.map(({ compartments, ...day }) =>
        flags.format === 'table' ? day : { ...day, ...compartments },
      );
      printRows(flags.format, rows);
    });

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
      const { input, notices, context, stages, regimes, tracking } = refitted;
      const reports = stages.map(({ influence, ...report }) => report);
      if (flags.format !== 'json')
        return printParameters(flags.format, parameterRows([...reports, ...regimes.phases, tracking.report]));
      printJson({
        region: input.region.id,
        asOf: toDate(input.asOf),
        parameters: plainValues(reports, context.start),
        stages: reports,
        phases: regimes.phases,
        tracking: tracking.report,
        warnings: dataWarningsOf(notices, refitted),
      });
    });
}
