import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { EpirefitError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import type { Failure } from '../core/data/releases/sources.js';
import type { Database } from '../store/database.js';
import { isUnread } from '../store/observations.js';
import type { TrainingRequest } from '../store/trainings.js';
import type { Ingestion, Untrained } from './ingest.js';

type Job = Ingestion | { training: TrainingRequest };

export type ReaderTask = Job & { url: string; env: NodeJS.ProcessEnv };

export interface ReaderReply {
  failure?: Failure;
  untrained?: Untrained[];
  /** The memory that its process holds now. */
  bytes: number;
}

/** How long a process is kept for the next feed. Starting one takes a second, but one that has grown must give its memory back. */
const IDLE = { ms: 60_000, grownMs: 3000, grownBytes: 200 * 2 ** 20 };
/** Within the activity's own time limit, which would only bring a retry. */
const LONGEST_MINUTES = 20;

function unreadable(cause: string): EpirefitError {
  return new EpirefitError(
    'data',
    `Reading the feed ${cause}.`,
    'Check that it is the right file, split it, or raise --max-old-space-size in the NODE_OPTIONS of the worker.',
  );
}

/** Gives a process one task, and its reply. */
function ask(child: ChildProcess, task: ReaderTask, cancelled: AbortSignal): Promise<ReaderReply> {
  const settled = new AbortController();
  const signal = AbortSignal.any([cancelled, settled.signal]);
  const fail = (error: () => Error) => (): never => {
    throw error();
  };
  child.send(task);
  return Promise.race([
    once(child, 'message', { signal }).then(([reply]) => reply),
    once(child, 'exit', { signal }).then(
      fail(() => unreadable('ended the process that did it, which ran out of memory or was killed')),
    ),
    sleep(LONGEST_MINUTES * 60_000, undefined, { signal }).then(
      fail(() => unreadable(`took over ${LONGEST_MINUTES} minutes`)),
    ),
  ]).finally(() => settled.abort());
}

/**
 * Ingests feeds in other processes. What a file holds is not ours to choose, and nothing less than a process keeps
 * one that exhausts the memory, or takes minutes over one line, from the worker and the dashboard.
 */
export class Readers {
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  private readonly waiting: (() => void)[] = [];
  private free = Math.max(availableParallelism(), 2);

  constructor(private readonly database: Database) {}

  async ingest(job: Ingestion, cancelled: AbortSignal): Promise<Untrained[]> {
    if (!(await isUnread(this.database, job.feedId, job.set, job.fetched))) return [];
    return (await this.have(job, cancelled)).untrained ?? [];
  }

  /** Trains and stores a panel model. Many runs wait for it, so none of them can cancel it. */
  async train(training: TrainingRequest): Promise<void> {
    await this.have({ training }, new AbortController().signal);
  }

  private async have(job: Job, cancelled: AbortSignal): Promise<ReaderReply> {
    if (this.free-- <= 0) await new Promise<void>((resolve) => this.waiting.push(resolve));
    const child = this.take();
    const task = { url: this.database.url, env: { ...process.env }, ...job };
    const reply = await ask(child, task, cancelled)
      .then(
        (reply) => {
          this.idle.set(
            child,
            setTimeout(() => this.end(child), reply.bytes > IDLE.grownBytes ? IDLE.grownMs : IDLE.ms),
          );
          return reply;
        },
        (error) => {
          this.end(child);
          throw cancelled.aborted ? cancelled.reason : error;
        },
      )
      .finally(() => {
        this.free++;
        this.waiting.shift()?.();
      });
    if (reply.failure) throw new EpirefitError(reply.failure.kind, reply.failure.message);
    return reply;
  }

  close(): void {
    for (const child of this.idle.keys()) this.end(child);
  }

  private take(): ChildProcess {
    for (const [child, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(child);
      if (child.connected) return child;
    }
    // Left alone, V8 lets the heap reach four times what is live, which for a large feed is hundreds of megabytes.
    const execArgv = ['--heap-growing-percent=30'];
    return fork(packagePath('dist/src/runtime/reader-process.js'), {
      execArgv,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    }).on('error', () => undefined);
  }

  private end(child: ChildProcess): void {
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
    child.kill('SIGKILL');
  }
}
