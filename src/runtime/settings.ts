import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { EpirefitError } from '../base/errors.js';
import type { Webhook } from './webhook.js';

export interface Settings {
  /** Where the embedded services keep their state. */
  home: string;
  /** Unset for embedded Postgres. */
  databaseUrl: string | undefined;
  taskQueue: string;
}

export const SYSTEM_HOME = '/var/lib/epirefit';

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

function defaultHome(): string {
  // Postgres refuses to run as root, and the account that it runs as instead cannot enter root's home.
  if (isRoot()) return SYSTEM_HOME;
  return join(process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state'), 'epirefit');
}

export function settingsFrom(given: Partial<Settings> = {}): Settings {
  const databaseUrl = given.databaseUrl ?? (process.env.DATABASE_URL || undefined);
  if (databaseUrl && !/^(postgres(ql)?|socket):|^\//.test(databaseUrl)) {
    throw new EpirefitError(
      'settings',
      'DATABASE_URL is not a Postgres URL.',
      'Write it as postgres://user:password@host:5432/database, or unset it.',
    );
  }
  return {
    home: resolve(given.home ?? (process.env.EPIREFIT_HOME || defaultHome())),
    databaseUrl,
    taskQueue: given.taskQueue ?? (process.env.EPIREFIT_TASK_QUEUE || 'epirefit'),
  };
}

export function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'epirefit');
}

export function webhookFrom(env: NodeJS.ProcessEnv = process.env): Webhook | undefined {
  const { EPIREFIT_WEBHOOK_URL: url, EPIREFIT_WEBHOOK_SECRET: secret } = env;
  if (!url) return undefined;
  if (!URL.canParse(url) || !/^https?:/i.test(url))
    throw new EpirefitError('settings', 'EPIREFIT_WEBHOOK_URL is not an http or https URL.', 'Correct or unset it.');
  if (!secret)
    throw new EpirefitError(
      'settings',
      'Alerts are signed, but EPIREFIT_WEBHOOK_SECRET is not set.',
      'Set it to whsec_ and the output of "openssl rand -base64 32".',
    );
  return { url, secret };
}
