import { randomUUID } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, EpirefitError, messageOf } from '../../base/errors.js';
import { lockfile } from './lockfile.js';
import { commandOf } from './processes.js';

export interface State {
  postgres?: { port: number; password: string };
  temporal?: { port: number; uiPort: number; pid: number; version: string };
}

const LOCK_WAIT_MS = 120_000;
const LEAST_FREE_BYTES = 2 ** 20;

/** Node's own recursive mkdir never returns on a file system that takes no new folders, such as /proc. */
export function makeFolder(path: string): void {
  if (existsSync(path)) return;
  makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/**
 * The folder through which processes share the embedded services. Each user of them holds a lease; the first starts
 * them and the last stops them, so a command never pulls them from under another, and a killed owner's are adopted.
 */
export class StateFolder {
  private readonly lease = `${process.pid}-${randomUUID()}`;

  constructor(readonly home: string) {}

  path(...parts: string[]): string {
    return join(this.home, ...parts);
  }

  read(): State {
    const file = this.path('services.json');
    try {
      return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
    } catch (error) {
      throw new EpirefitError(
        'settings',
        `${file} cannot be read (${messageOf(error)}).`,
        'Run as the user who owns it, or set EPIREFIT_HOME to a folder of your own.',
      );
    }
  }

  /** The file holds the database's password, so only its owner may read it. */
  write(change: State): void {
    writeFileSync(this.path('services.new'), JSON.stringify({ ...this.read(), ...change }, null, 2), { mode: 0o600 });
    renameSync(this.path('services.new'), this.path('services.json'));
  }

  async locked<T>(work: () => Promise<T>): Promise<T> {
    const unlock = await this.lock();
    try {
      return await work();
    } finally {
      await unlock().catch(() => undefined);
    }
  }

  private async lock(): Promise<() => Promise<void>> {
    for (const deadline = Date.now() + LOCK_WAIT_MS; ; await sleep(100)) {
      try {
        makeFolder(this.path('leases'));
        accessSync(this.path('leases'), constants.W_OK);
        return await lockfile.lock(this.path('leases'), { onCompromised: () => undefined });
      } catch (error) {
        // Only another command's lock is worth waiting for.
        if (codeOf(error) !== 'ELOCKED') throw this.unwritable(codeOf(error));
        if (Date.now() > deadline)
          throw new EpirefitError(
            'unavailable',
            `Another command has held ${this.home} for two minutes.`,
            'Stop it, or try again.',
          );
      }
    }
  }

  /** A lease that is held already is left alone, since a full disk would leave it empty. */
  takeLease(): void {
    const file = this.path('leases', this.lease);
    try {
      if (!existsSync(file)) writeFileSync(file, commandOf(process.pid));
    } catch (error) {
      rmSync(file, { force: true });
      throw this.unwritable(codeOf(error));
    }
  }

  /** Gives up this lease and any whose process has died, and calls `stop` if none is left. */
  async release(stop: () => Promise<void>): Promise<void> {
    const unlock = await this.lock().catch((error) => {
      // A disk too full for the lock lets no other command start either.
      if (this.hasSpace()) throw error;
    });
    try {
      for (const lease of readdirSync(this.path('leases')))
        if (lease === this.lease || !this.isHeld(lease)) rmSync(this.path('leases', lease), { force: true });
      if (!readdirSync(this.path('leases')).length) await stop();
    } finally {
      await unlock?.().catch(() => undefined);
    }
  }

  /** Throws if the services have no room to write. */
  checkSpace(): void {
    if (!this.hasSpace()) throw this.unwritable('ENOSPC');
  }

  private hasSpace(): boolean {
    const { bavail, bsize } = statfsSync(this.home);
    return bavail * bsize >= LEAST_FREE_BYTES;
  }

  private isHeld(lease: string): boolean {
    const command = commandOf(Number.parseInt(lease, 10));
    return command !== '' && command === readFileSync(this.path('leases', lease), 'utf8');
  }

  private unwritable(code: string | undefined): EpirefitError {
    return code === 'ENOSPC' || code === 'EDQUOT'
      ? new EpirefitError('unavailable', `The disk of the state folder ${this.home} is full.`, 'Free some space on it.')
      : new EpirefitError(
          'settings',
          `The state folder ${this.home} cannot be written (${code}).`,
          'Set EPIREFIT_HOME to a folder that you may write to.',
        );
  }
}

export function runningTemporal(state: StateFolder): State['temporal'] {
  const saved = state.read().temporal;
  return saved && commandOf(saved.pid).includes(`start-dev --port ${saved.port} `) ? saved : undefined;
}
