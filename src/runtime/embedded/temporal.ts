import { spawn } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { EpirefitError } from '../../base/errors.js';
import { connectTo } from '../connection.js';
import { commandOf, freePort, isListening, LOOPBACK, run, waitFor } from './processes.js';
import type { State, StateFolder } from './state.js';
import { runningTemporal } from './state.js';
import type { TemporalCli } from './temporal-cli.js';

type Server = NonNullable<State['temporal']>;

const SIDE_FILES = ['', '-wal', '-shm'];
/** Keeps the UI from calling home. Older versions refuse the flag. */
const NO_NEWS = '--ui-disable-news-fetch';

async function isServing(port: number): Promise<boolean> {
  if (!(await isListening(port))) return false;
  const connection = connectTo({ address: `${LOOPBACK}:${port}` });
  try {
    await connection.withDeadline(Date.now() + 2000, () =>
      connection.workflowService.describeNamespace({ namespace: 'default' }),
    );
    return true;
  } catch {
    return false;
  } finally {
    await connection.close();
  }
}

function move(file: string, to: string): void {
  for (const suffix of SIDE_FILES) {
    rmSync(to + suffix, { force: true });
    if (existsSync(file + suffix)) renameSync(file + suffix, to + suffix);
  }
}

function setAside(file: string): string {
  const aside = `${file}.${Date.now()}.old`;
  move(file, aside);
  return aside;
}

function notStarted(state: StateFolder, how: string): EpirefitError {
  return new EpirefitError(
    'unavailable',
    `Temporal's development server ${how}.`,
    `See ${state.path('temporal', 'temporal.log')}, or set TEMPORAL_ADDRESS.`,
  );
}

/** Undefined if the server ends by itself, as it does on a damaged file. */
async function launch(
  state: StateFolder,
  cli: TemporalCli,
  version: string,
  file: string,
): Promise<Server | undefined> {
  const saved = state.read().temporal;
  const port = await freePort(saved?.port);
  const uiPort = await freePort(saved?.uiPort ?? port + 1);
  const help = await run(cli.path, ['server', 'start-dev', '--help']).catch(() => '');
  const log = openSync(state.path('temporal', 'temporal.log'), 'w');
  const flags = [
    '--ui-port',
    String(uiPort),
    '--ip',
    LOOPBACK,
    '--db-filename',
    file,
    '--sqlite-pragma',
    'journal_mode=WAL',
    ...(help.includes(NO_NEWS) ? [NO_NEWS] : []),
    '--log-level',
    'error',
  ];
  const child = spawn(cli.path, ['server', 'start-dev', '--port', String(port), ...flags], {
    detached: true,
    stdio: ['ignore', log, log],
    env: { PATH: process.env.PATH, HOME: state.home, TEMPORAL_VERSION_CHECK_DISABLED: '1' },
  });
  child.on('error', () => undefined).unref();
  closeSync(log);
  if (!child.pid) return undefined;
  const server = { port, uiPort, pid: child.pid, version };
  state.write({ temporal: server });
  const ended = (): boolean => child.exitCode !== null || child.signalCode !== null;
  if ((await waitFor(async () => ended() || isServing(port), 90)) && !ended()) return server;
  if (ended()) return undefined;
  child.kill('SIGKILL');
  throw notStarted(state, 'runs, but does not answer');
}

/** Starts Temporal's development server on loopback unless it is running. Call it under the state folder's lock. */
export async function ensureTemporal(
  state: StateFolder,
  cli: TemporalCli,
  say: (message: string) => void,
): Promise<Server> {
  const running = runningTemporal(state);
  if (running) return running;
  mkdirSync(state.path('temporal'), { recursive: true, mode: 0o700 });
  const file = state.path('temporal', 'temporal.db');
  const version = (await run(cli.path, ['--version'])).trim().replace(/^temporal version /, '');
  const rebuilt = 'Schedules and requested runs are rebuilt from Postgres.';
  // The server does not migrate its file: on another version's it starts, and then every workflow hangs.
  if (existsSync(file) && state.read().temporal?.version !== version)
    say(`Another version of Temporal wrote its file, which is now ${setAside(file)}. ${rebuilt}`);
  if (!existsSync(file)) for (const suffix of SIDE_FILES) rmSync(file + suffix, { force: true });

  const hadFile = existsSync(file);
  let server = await launch(state, cli, version, file);
  if (!server && hadFile) {
    const aside = setAside(file);
    try {
      server = await launch(state, cli, version, file);
    } finally {
      // If it will not start on a new file either, the old one was not at fault.
      if (server) say(`Temporal would not start on its file, which is now ${aside}. ${rebuilt}`);
      else move(aside, file);
    }
  }
  if (!server) throw notStarted(state, 'did not start');
  say(`Started Temporal ${version}, from ${cli.source}.`);
  return server;
}

export async function stopTemporal(state: StateFolder): Promise<void> {
  const server = runningTemporal(state);
  if (!server) return;
  process.kill(server.pid, 'SIGTERM');
  if (!(await waitFor(() => !commandOf(server.pid), 15))) process.kill(server.pid, 'SIGKILL');
}
