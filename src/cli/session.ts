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
/** How long an interrupted command may take before its services are stopped anyway. One that has asked for `interrupted` is winding down. */
const GRACE_MS = { windingDown: 15_000, other: 2000 };

/** Runs a command that needs services, and stops what it started however it ends. After a signal, nothing goes on with its result. */
export async function withSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
  const services = new Services(settingsFrom(), say);
  const interruption = new AbortController();
  const client = new EpirefitClient(services, new OwnWorker(services, interruption.signal));
  let grace = GRACE_MS.other;
  const session: Session = {
    services,
    client,
    get interrupted() {
      grace = GRACE_MS.windingDown;
      return interruption.signal;
    },
  };
  let stopping: Promise<void> | undefined;
  const stop = (): void => {
    stopping = services.close().finally(() => process.exit(130));
  };
  const onSignal = (): void => {
    if (interruption.signal.aborted) return;
    interruption.abort();
    setTimeout(() => setTimeout(stop, grace - GRACE_MS.other).unref(), GRACE_MS.other).unref();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  let result: T;
  try {
    result = await work(session);
  } catch (error) {
    // A failure for which stopping is to blame is not told.
    await stopping;
    throw error;
  } finally {
    await client.close();
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
  if (interruption.signal.aborted && result !== undefined) process.exit(130);
  return result;
}
