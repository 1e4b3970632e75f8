import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { EpirefitError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import type { Results } from '../core/run/refit.js';
import type { Task, TaskArguments, TaskName, TaskOutcome, TaskResult } from './tasks.js';

/** Runs the pure steps on a thread for each core, which leaves the main thread free to heartbeat. */
export class Compute {
  private readonly pool = new Piscina<Task, TaskOutcome>({
    filename: packagePath('dist/src/runtime/compute-thread.js'),
    // These are loaded before the first batch, and keep their compiled code for the next.
    minThreads: Math.min(availableParallelism(), 2),
    maxThreads: availableParallelism(),
    idleTimeout: 60_000,
    // Left alone, V8 sizes each thread's heap by the machine's memory. A step needs a few megabytes, and the young
    // generation has room for a whole run, so that little of it is promoted.
    resourceLimits: { maxOldGenerationSizeMb: 256, maxYoungGenerationSizeMb: 48 },
  });

  /** `input` is a RunInput as JSON. */
  async run<N extends TaskName>(
    name: N,
    input: string,
    known: Partial<Results>,
    ...rest: TaskArguments<N>
  ): Promise<TaskResult<N>> {
    const outcome = await this.pool.run({ name, input, known, arguments: rest });
    if ('failure' in outcome) throw new EpirefitError(outcome.failure.kind, outcome.failure.message);
    return outcome.result as TaskResult<N>;
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
