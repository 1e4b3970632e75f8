import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WorkflowHandle } from '@temporalio/client';
import { createLogger } from './log.js';
import { hasWorker, isNeglected } from './pollers.js';
import type { Services } from './services.js';
import type { RunningWorker } from './worker.js';

const CHECK_MS = 2000;

/** A client's one-off worker, which is started only where no other would take its runs. */
export class OwnWorker {
  private worker: Promise<RunningWorker> | undefined;

  constructor(
    private readonly services: Services,
    private readonly interrupted?: AbortSignal,
  ) {}

  /** Call before submitting, so that a worker that cannot start leaves no run behind. */
  async ensure(): Promise<void> {
    await this.services.temporal();
    if (this.worker || !(await hasWorker(this.services))) await this.start();
  }

  /** Steps in if the other workers go away before `done`. Rejects only if it cannot, or its own worker fails. */
  async standBy(handle: WorkflowHandle, done: AbortSignal): Promise<void> {
    const isNeeded = async (): Promise<boolean> =>
      !(await hasWorker(this.services)) || isNeglected(this.services, handle);
    while (!this.worker && (await sleep(CHECK_MS, true, { signal: done }).catch(() => false))) {
      if (!(await isNeeded().catch(() => false)) || done.aborted) continue;
      this.services.say('No worker is taking this run, so this command does.');
      await this.start();
    }
    if (this.worker && !done.aborted) await Promise.race([(await this.worker).stopped, once(done, 'abort')]);
  }

  async stop(): Promise<void> {
    const worker = await this.worker?.catch(() => undefined);
    this.worker = undefined;
    if (!worker) return;
    await (await import('./deliveries.js')).awaitDeliveries(this.services, this.interrupted).catch(() => undefined);
    await worker.stop().catch(() => undefined);
  }

  private async start(): Promise<void> {
    this.worker ??= import('./worker.js').then(({ startWorker }) =>
      startWorker(this.services, createLogger('silent'), { isOneOff: true }),
    );
    await this.worker.catch((error) => {
      this.worker = undefined;
      throw error;
    });
  }
}
