import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Command } from 'commander';
import { EpirefitError } from '../../base/errors.js';
import { checkHealth } from '../../runtime/health.js';
import { createLogger } from '../../runtime/log.js';
import { withPassfile } from '../../runtime/passfile.js';
import { mayNotMigrate } from '../../store/migrate.js';

import { command, type FormatFlag, formatOption, numberArgument } from '../options.js';
import { print, printRows, say } from '../output.js';
import { type Session, withSession } from '../session.js';
import { addReportCommand, mapOption } from './report.js';

interface Roles {
  worker?: boolean;
  web?: { host: string; port: number; map?: string };
  healthPort?: number;
}

/** Runs a worker, the web server or both, until a signal comes or the worker fails. */
function keepRunning({ worker, web, healthPort }: Roles): Promise<void> {
  const log = createLogger('info');
  const serve = async ({ services, interrupted }: Session): Promise<void> => {
    await services.database();
    const server = web && (await (await import('../../web/server.js')).startServer(services, log, { ...web, worker }));
    const health = createServer((_, response) => {
      checkHealth(services, true).then(
        () => response.end('ok\n'),
        (error) =>
          response
            .writeHead(503)
            .end(`${error instanceof EpirefitError ? error.message : 'Postgres is unreachable'}\n`),
      );
    });
    try {
      const running = worker ? await (await import('../../runtime/worker.js')).startWorker(services, log) : undefined;
      if (healthPort) health.listen(healthPort, '127.0.0.1');
      const ui = running && (await services.temporalUi());
      if (server) print(`Dashboard and API: ${server.url}`);
      if (ui) print(`Temporal UI:       ${ui}`);
      if (server && !services.settings.databaseUrl) print('Postgres:          psql "$(epirefit url)"');
      print('Ready. Ctrl-C stops it.');
      await Promise.race([interrupted.aborted || once(interrupted, 'abort'), ...(running ? [running.stopped] : [])]);
      await running?.stop();
    } finally {
      health.close();
      await server?.close();
    }
  };
  return withSession(serve);
}

function withListenOptions(target: Command): Command {
  return target
    .option('--port <port>', 'the port of the dashboard and API; 0 picks a free one', numberArgument(0, 65_535), 8600)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .addOption(mapOption());
}

export function addOperatingCommands(program: Command): void {
  withListenOptions(
    command(program, 'up', 'Run the services, a worker, the dashboard and the API until stopped', 'up --port 8600'),
  ).action((web: Roles['web']) => keepRunning({ worker: true, web }));

  command(program, 'worker', 'Run a worker until stopped; start as many as you like', 'worker --health-port 8601')
    .option(
      '--health-port <port>',
      'answer health checks on this port of the loopback address',
      numberArgument(1, 65_535),
    )
    .action(({ healthPort }: Roles) => keepRunning({ worker: true, healthPort }));

  withListenOptions(
    command(program, 'serve', 'Run the dashboard and the API until stopped, with no worker', 'serve --port 8600'),
  ).action((web: Roles['web']) => keepRunning({ web }));

  addReportCommand(program);

  command(program, 'migrate', 'Bring the database up to date; every other command does so too', 'migrate').action(() =>
    withSession(async ({ services }) => {
      await services.database();
      if (!services.migrated) throw mayNotMigrate('This role may not see which migrations the database has.');
      print(services.migrated.length ? `Applied ${services.migrated.join(', ')}.` : 'The database is up to date.');
    }),
  );

  command(program, 'url', "Print the database's URL, which names a private file in place of its password", 'url')
    .option('--password', 'print the password in it instead, for an environment variable and never for a command line')
    .action(({ password }: { password?: boolean }) =>
      withSession(async ({ services }) => {
        const { url } = await services.database();
        print(password ? url : withPassfile(url, services.settings.home));
        if (!services.settings.databaseUrl)
          say('Embedded Postgres answers only while "epirefit up" or another command runs.');
      }),
    );

  command(program, 'doctor', 'Say what is missing or unreachable, and how to mend it', 'doctor')
    .option('--feeds', "also fetch and read each stored region's feeds")
    .addOption(formatOption())
    .action(async ({ format, feeds }: FormatFlag & { feeds?: boolean }) => {
      const { diagnose } = await import('../../runtime/doctor.js');
      const findings = await diagnose(Boolean(feeds));
      printRows(format, findings);
      if (findings.some(({ result }) => result === 'problem')) process.exitCode = 1;
    });
}
