import { availableParallelism } from 'node:os';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { type Activities, createActivities } from '../../activities/index.js';
import { messageOf } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { Admissions } from './admissions.js';
import { Compute } from './compute.js';
import { tuneEngine } from './engine.js';
import type { Logger } from './log.js';
import { workerIdentity } from './pollers.js';
import { Readers } from './readers.js';
import { reconcile } from './reconcile.js';
import { SchemaWatch } from './schema-watch.js';
import type { Services } from './services.js';
import { webhookFrom } from './settings.js';

export interface RunningWorker {
  /** Settles when the worker has stopped; rejects if it stopped on a fatal error. */
  readonly stopped: Promise<void>;
  stop(): Promise<void>;
}

const REVIVE_MS = 5000;
const SWEEP_MS = 60_000;
let installed = false;

/** Sends the SDK's warnings to our log, and leaves signals to the caller. */
function installRuntime(log: Logger): void {
  if (installed) return;
  installed = true;
  const logger = new DefaultLogger('WARN', ({ level, message, meta }) => {
    // Failed activities and runs are logged where they fail, with their cause.
    if (!/^(Activity|Workflow) failed/.test(message))
      log[level === 'ERROR' ? 'error' : 'warn'](
        { source: 'temporal', cause: meta?.error && messageOf(meta.error) },
        message,
      );
  });
  try {
    Runtime.install({
      logger,
      shutdownSignals: [],
      telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
    });
  } catch {
    // The host program has its own Temporal runtime, which serves as well.
  }
}

/** Calls `work` again and again, never two at once, until the returned function is called. */
function every(milliseconds: number, work: () => Promise<void>, log: Logger): () => Promise<void> {
  let busy: Promise<void> | undefined;
  const timer = setInterval(() => {
    busy ??= work()
      .catch((error) => log.warn({ cause: messageOf(error) }, 'upkeep failed'))
      .finally(() => {
        busy = undefined;
      });
  }, milliseconds);
  return async () => {
    clearInterval(timer);
    await busy;
  };
}

export interface WorkerOptions {
  isOneOff?: boolean;
  /** Wraps the activities, to test or to measure. */
  adapt?(activities: Activities): object;
}

/** Reconciles Temporal with Postgres, then polls for work, until it is stopped or a later release migrates the database. */
export async function startWorker(
  services: Services,
  log: Logger,
  { isOneOff, adapt = (same): object => same }: WorkerOptions = {},
): Promise<RunningWorker> {
  const webhook = webhookFrom();

  const [database, { config }] = await Promise.all([services.database(), services.temporal()]);
  const schema = new SchemaWatch(database);
  const sweep = (): Promise<void> => schema.check().then(() => reconcile(services, log));
  await sweep();
  installRuntime(log);
  // A one-off worker may be a guest in someone's program.
  if (!isOneOff) tuneEngine();
  const connection = await NativeConnection.connect(config.connectionOptions);
  const compute = new Compute();
  const readers = new Readers(database);
  const worker = await Worker.create({
    connection,
    namespace: config.namespace,
    identity: workerIdentity(Boolean(isOneOff)),
    taskQueue: services.settings.taskQueue,
    workflowBundle: { codePath: packagePath('dist/workflow-bundle.js') },
    activities: adapt(
      createActivities({ database, schema, admissions: new Admissions(services), compute, readers, webhook, log }),
    ),
    // Enough that a page of feeds which all hang leaves room for the rest. Fitting and reading have queues of their own.
    maxConcurrentActivityTaskExecutions: 116 + 4 * availableParallelism(),
    maxCachedWorkflows: 100,
    maxHeartbeatThrottleInterval: '2s',
    // How long a workflow waits for the worker that last ran it, which may be dead.
    stickyQueueScheduleToStartTimeout: '3s',
    shutdownGraceTime: '3s',
  }).catch(async (error) => {
    await Promise.all([compute.close(), connection.close()]);
    throw error;
  });

  const upkeep = [
    every(REVIVE_MS, () => services.revive().then(() => schema.check()), log),
    every(SWEEP_MS, sweep, log),
  ];
  const shutDown = (): void => {
    if (worker.getState() === 'RUNNING') worker.shutdown();
  };
  let outdated: Error | undefined;
  void schema.outdated.then((error) => {
    outdated = error;
    shutDown();
  });
  const stopped = worker
    .run()
    .finally(() => Promise.all([...upkeep.map((stop) => stop()), compute.close(), readers.close(), connection.close()]))
    .then(() => (outdated ? Promise.reject(outdated) : undefined));
  stopped.catch((error) => log.error({ cause: messageOf(error) }, 'worker stopped'));
  log.info({ taskQueue: services.settings.taskQueue }, 'worker started');
  return {
    stopped,
    stop() {
      shutDown();
      return stopped;
    },
  };
}
