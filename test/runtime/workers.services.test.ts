import { expect, it } from 'vitest';
import { hasWorker } from '../../src/runtime/pollers.js';
import { cli, ok, startCli } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });

async function worker(env?) {
  const running = startCli(['worker'], env);
  await running.printed('Ready.');
  return running;
}

it('counts no worker of another namespace, and no one-off worker', async () => {
  const { client, config } = await stack.services.temporal();
  await client.workflowService.registerNamespace({
    namespace: 'elsewhere',
    workflowExecutionRetentionPeriod: { seconds: 86_400 },
  });
  const stranger = await worker({
    TEMPORAL_ADDRESS: config.connectionOptions.address,
    TEMPORAL_NAMESPACE: 'elsewhere',
  });
  await stack.add('alone', feedOf(wave(), 60));
  expect(await ok(['run', 'alone'])).toContain('Forecast for alone');
  expect(await hasWorker(stack.services)).toBe(false);
  await stranger.stop();
});

it('sees a worker, and steps in for one that is listed but dead', async () => {
  const doomed = await worker();
  await expect.poll(() => hasWorker(stack.services)).toBe(true);
  expect((await cli(['run', 'alone'])).stderr).not.toContain('No worker');
  expect(doomed.stderr).toContain('run finished');
  await doomed.stop('SIGKILL');
  expect(await cli(['run', 'alone'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('No worker is taking this run'),
  });
});
