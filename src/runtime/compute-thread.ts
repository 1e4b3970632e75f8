import { writeFileSync } from 'node:fs';
import { runTask } from './tasks.js';

try {
  // Lets top and the benchmarks tell fitting from the rest of the worker.
  writeFileSync('/proc/thread-self/comm', 'epirefit-fit');
} catch {
  // Only Linux has this.
}

export default runTask;
