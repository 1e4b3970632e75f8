import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import lockfile from 'proper-lockfile';
import { EpirefitError, messageOf } from '../../base/errors.js';
import { commandOf } from './processes.js';

export interface State {
  postgres?: { port: number; password: string };
  temporal?: { port: number; uiPort: number; pid: number; version: string };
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
    try {
      mkdirSync(this.path('leases'), { recursive: true });
    } catch (error) {
      throw new EpirefitError(
        'settings',
        `The state folder cannot be made (${messageOf(error)}).`,
        'Set EPIREFIT_HOME to a folder that you may write to.',
      );
    }
    const retries = { retries: 1200, minTimeout: 100, maxTimeout: 100 };
    const unlock = await lockfile.lock(this.path('leases'), { retries, onCompromised: () => undefined });
    try {
      return await work();
    } finally {
      await unlock().catch(() => undefined);
    }
  }

  takeLease(): void {
    writeFileSync(this.path('leases', this.lease), commandOf(process.pid));
  }

  /** Gives up this lease and any whose process has died. True if none is left. */
  dropLease(): boolean {
    for (const lease of readdirSync(this.path('leases'))) {
      const file = this.path('leases', lease);
      if (lease === this.lease || commandOf(Number.parseInt(lease, 10)) !== readFileSync(file, 'utf8')) rmSync(file);
    }
    return readdirSync(this.path('leases')).length === 0;
  }
}
