import { Argument, type Command, InvalidArgumentError } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { type Allowance, PUBLIC_WORKFLOWS } from '../../store/allowances.js';
import { command, type FormatFlag, formatOption } from '../options.js';
import { print, printRows } from '../output.js';
import { withSession } from '../session.js';

type Flags = FormatFlag & { always?: boolean; revoke?: boolean };

function jsonArgument(text: string): object {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError(`Write it as JSON, such as '{"region": "kent"}'.`);
  }
}

export function addAllowCommand(program: Command): void {
  command(
    program,
    'allow',
    'Let a Temporal client of your own start a workflow on the embedded server, or list what is allowed',
    `allow refitRegion '{"region": "kent"}' --always`,
  )
    .addArgument(new Argument('[workflow]').choices(PUBLIC_WORKFLOWS))
    .argument('[input]', 'just the input that it will be started with, as JSON', jsonArgument)
    .option('--always', 'allow it any number of times, instead of once')
    .option('--revoke', 'take the allowance back')
    .addOption(formatOption())
    .action((workflow: Allowance['workflow'] | undefined, input: object | undefined, flags: Flags) =>
      withSession(async ({ client, services }) => {
        if (!workflow) {
          const rows = (await client.allowances()).map((one) => ({ ...one, input: JSON.stringify(one.input) }));
          return printRows(flags.format, rows, { empty: 'No workflow is allowed.' });
        }
        if (!input)
          throw new EpirefitError('settings', `The input of ${workflow} is missing.`, 'See "epirefit allow --help".');
        if (flags.revoke) {
          await client.revoke(workflow, input);
          return print(`${workflow} is no longer allowed with that input.`);
        }
        await client.allow(workflow, input, flags);
        const { config } = await services.temporal();
        print(
          `Any client may start ${workflow} with that input${flags.always ? '' : ', once'}. Temporal is at ${config.connectionOptions.address}, and the task queue is ${services.settings.taskQueue}.`,
        );
      }),
    );
}
