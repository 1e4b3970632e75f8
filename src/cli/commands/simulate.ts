import type { Command } from 'commander';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { percent } from '../../base/text.js';
import { answerOf, extrapolate } from '../../core/past/extrapolation.js';
import { simulate } from '../../core/region/simulate.js';
import { fitArgument } from '../fit-argument.js';
import {
  asOfOption,
  command,
  type FeedFlags,
  type FormatFlag,
  formatOption,
  hasFeedFlag,
  numberArgument,
  withFeedOptions,
} from '../options.js';
import { print, printRows, say, table, warn } from '../output.js';
import { regionArgument } from '../region-argument.js';

interface Flags extends FeedFlags, FormatFlag {
  days?: number;
  fitted?: boolean;
  asOf?: string;
}

const DEFAULT_DAYS = 250;

async function printFitted(reference: string, flags: Flags): Promise<void> {
  if (!hasFeedFlag(flags) && (flags.set || flags.population || flags.pathogen))
    throw new EpirefitError(
      'settings',
      'A stored fit belongs to the settings that it was made with.',
      'Give --data to refit with others, or see "epirefit scenario".',
    );
  const { context, phasing } = await fitArgument(reference, flags, '--data');
  const days = extrapolate(context, phasing, flags.days);
  const ratio = phasing?.chain?.reportingRatio ?? context.firstWave?.reportingRatio;
  const named = (row: object): object =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name.replace('cases', context.driver), value]));
  const answer = table([named(answerOf(days, context.asOf))]);
  warn(
    `This holds transmission where the fit as of ${toDate(context.asOf)} left it${ratio ? `, and assumes that ${percent(ratio)} of infections are reported` : ''}. It is not the forecast.`,
  );
  if (flags.format === 'table') print(answer);
  else {
    say(answer);
    printRows(flags.format, days.map(named));
  }
}

export function addSimulate(program: Command): void {
  withFeedOptions(
    command(
      program,
      'simulate <region>',
      "Run a region's model at its published parameters or, with --fitted, at its fitted ones",
      'simulate sao-paulo --days 250 --format csv',
      'simulate sao-paulo --set isolation.share=0.7 --set protection=[]',
      'simulate sao-paulo --fitted',
    ),
  )
    .option(
      '--days <n>',
      `the last day, counting from day 0 (default: ${DEFAULT_DAYS}; with --fitted, a year past the data)`,
      numberArgument(0, 36_500),
    )
    .option('--fitted', 'run the stored fit onward, or one of --data, for the peak, its date and the final size')
    .addOption(asOfOption('with --fitted, take the fit of this date'))
    .addOption(formatOption())
    .action(async (reference: string, flags: Flags) => {
      if (flags.fitted) return printFitted(reference, flags);
      if (hasFeedFlag(flags) || flags.asOf)
        throw new EpirefitError(
          'settings',
          'The published parameters use no data.',
          'Add --fitted, or leave out --data and --as-of.',
        );
      const days = simulate(await regionArgument(reference, flags), flags.days ?? DEFAULT_DAYS);
      // Where a compartment shares its name with a column, they are the same number.
      const rows = days.map(({ compartments, ...day }) =>
        flags.format === 'table' ? day : { ...day, ...compartments },
      );
      printRows(flags.format, rows);
    });
}
