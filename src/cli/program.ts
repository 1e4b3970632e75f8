import { Command, CommanderError } from 'commander';
import { EpirefitError, messageOf } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import { presetNames } from '../input/regions/files.js';
import { addAllowCommand } from './commands/allow.js';
import { addBacktestCommand } from './commands/backtest.js';
import { addBackupCommands } from './commands/backup.js';
import { addDemoCommand } from './commands/demo.js';
import { addExportCommand } from './commands/export.js';
import { addFit } from './commands/fit.js';
import { addOperatingCommands } from './commands/operate.js';
import { addPapersCommand } from './commands/papers.js';
import { addPathogensCommand } from './commands/pathogens.js';
import { addReadCommand } from './commands/read.js';
import { addRegionCommands } from './commands/region.js';
import { addResultCommands } from './commands/results.js';
import { addRetentionCommands } from './commands/retention.js';
import { addRunCommands } from './commands/run.js';
import { addScenarioCommand } from './commands/scenario.js';
import { addScheduleCommands } from './commands/schedule.js';
import { addSimulate } from './commands/simulate.js';
import { addStatusCommands } from './commands/status.js';
import { say } from './output.js';

const GROUPS: Record<string, ((program: Command) => void)[]> = {
  'Running:': [addDemoCommand, addRegionCommands, addRunCommands, addScheduleCommands],
  'Results:': [addResultCommands, addExportCommand, addStatusCommands, addScenarioCommand],
  'With no services:': [addSimulate, addFit, addReadCommand, addBacktestCommand, addPathogensCommand, addPapersCommand],
  'Operating:': [addOperatingCommands, addAllowCommand, addRetentionCommands, addBackupCommands],
};

export function createProgram(): Command {
  const program = new Command('epirefit')
    .description(
      'Refits an epidemic model to a feed of cases, deaths or admissions every day, and publishes forecasts and regime changes.',
    )
    .exitOverride()
    .version(VERSION)
    .showHelpAfterError('Add --help to see how the command is used.')
    .addHelpText(
      'after',
      `\nREGION is a region file, the id of a stored region or group, or a preset: ${presetNames().join(', ')}.\n\nExample:\n  epirefit demo`,
    );
  for (const [heading, additions] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const add of additions) add(program);
  }
  return program;
}

/** Runs a command line, and reports any failure on standard error. */
export async function succeeds(program: Command, words: readonly string[]): Promise<boolean> {
  try {
    await program.parseAsync(words, { from: 'user' });
    return true;
  } catch (error) {
    // Commander has printed its help, its version or its own error.
    if (error instanceof CommanderError) return error.exitCode === 0;
    const remedy =
      error instanceof EpirefitError
        ? ''
        : ' "epirefit doctor" may find the cause; EPIREFIT_LOG_LEVEL=debug shows where it happened.';
    say(`error: ${messageOf(error)}${remedy}`);
    if (process.env.EPIREFIT_LOG_LEVEL === 'debug' && error instanceof Error) say(error.stack ?? '');
    return false;
  }
}
