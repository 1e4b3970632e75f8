import { Context } from '@temporalio/activity';
import { createLogger } from '../../dist/src/runtime/log.js';
import { Services } from '../../dist/src/runtime/services.js';
import { settingsFrom } from '../../dist/src/runtime/settings.js';
import { startWorker } from '../../dist/src/runtime/worker.js';

// A worker to be killed. For a region named before-STEP or after-STEP it stops for good at that point, and says so.
function held(activities) {
  const wrap =
    (name, activity) =>
    async (...args) => {
      const region = Context.current().info.workflowExecution.workflowId.split('/').at(-2);
      const step = (name === 'fitStage' ? args[1] : name).toLowerCase();
      const holdIf = async (when) => {
        if (!region.startsWith(`${when}-${step}`)) return;
        process.stdout.write(`holding ${region}\n`);
        await new Promise(() => setInterval(() => Context.current().heartbeat(), 1000));
      };
      await holdIf('before');
      const result = await activity(...args);
      await holdIf('after');
      return result;
    };
  return Object.fromEntries(Object.entries(activities).map(([name, activity]) => [name, wrap(name, activity)]));
}

await startWorker(new Services(settingsFrom()), createLogger('silent'), { adapt: held });
process.stdout.write('Ready.\n');
