import { EpirefitClient } from '../client.js';
import { OwnWorker } from '../runtime/own-worker.js';

import { Services } from '../runtime/services.js';
import { settingsFrom } from '../runtime/settings.js';
import { say } from './output.js';

/** What a command may use. Nothing is started or connected until the command asks for it. */
export interface Session {
  services: Services;
  client: EpirefitClient;
  /** Aborted by the first Ctrl-C or SIGTERM. */
  interrupted: AbortSignal;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How long an interrupted command may take to wind down before its services are stopped anyway. */
const WIND_DOWN_MS = 15_000;

/** Runs a command that needs services, and stops what it started however it ends. After a signal, nothing goes on with its result. */
export async function withSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
  const services = new Services(settingsFrom(), say);
  const interruption = new AbortController();
  const client = new EpirefitClient(services, new OwnWorker(services, interruption.signal));
  const onSignal = (): void => {
    if (interruption.signal.aborted) return;
    interruption.abort();
    setTimeout(() => void services.close().finally(() => process.exit(130)), WIND_DOWN_MS).unref();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  let result: T;
  try {
    result = await work({ services, client, interrupted: interruption.signal });
  } finally {
    await client.close();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
  if (interruption.signal.aborted && result !== undefined) process.exit(130);
  return result;
}
