import { expect, it } from 'vitest';
import { hasWorker } from '../../src/runtime/pollers.js';
import { cli, OWN_PROCESS, ok, startCli } from '../support/cli.js';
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
  expect(await ok(['run', 'alone'], OWN_PROCESS)).toContain('Forecast for alone');
  expect(await hasWorker(stack.services)).toBe(false);
  await stranger.stop();
});

it('sees a worker, and steps in for one that is listed but dead', async () => {
  const doomed = await worker();
  await expect.poll(() => hasWorker(stack.services)).toBe(true);
  expect((await cli(['run', 'alone'])).stderr).not.toContain('No worker');
  expect(doomed.stderr).toContain('run finished');
  await doomed.stop('SIGKILL');
  expect(await cli(['run', 'alone'], OWN_PROCESS)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('No worker is taking this run'),
  });
});

it('has doctor name a worker of an older release, and no worker of this one', async () => {
  const findings = async () => JSON.parse((await cli(['doctor', '--format', 'json'], OWN_PROCESS)).stdout);
  expect(await findings()).toContainEqual({ check: 'worker', result: 'ok', detail: 'one is running' });
  // All that Temporal knows of a worker is the identity with which it polls, and 0.1.0 gave only its process and host.
  const { workflowService, connection } = (await stack.services.temporal()).client;
  const ended = new AbortController();
  const poll = {
    namespace: process.env.TEMPORAL_NAMESPACE,
    taskQueue: { name: 'epirefit' },
    identity: '4242@old-host',
  };
  const polling = () => connection.withDeadline(Date.now() + 60_000, () => workflowService.pollActivityTaskQueue(poll));
  connection.withAbortSignal(ended.signal, polling).catch(() => undefined);
  await expect.poll(findings).toContainEqual(
    expect.objectContaining({
      result: 'problem',
      detail: expect.stringMatching(/^1 worker.* older release.*4242@old-host/),
    }),
  );
  ended.abort();
});

it('stops a worker, with the remedy, once a later release has migrated the database, and starts none', async () => {
  const running = await worker();
  await stack.sql(`insert into epirefit_migrations (name, run_on) values ('9999_later', now())`);
  expect(await running.ended).toBe(1);
  const remedy = /newer than this one.*9999_later.*Upgrade epirefit/;
  expect(running.stderr).toMatch(remedy);
  for (const args of [['worker'], ['doctor']]) {
    const { code, stdout, stderr } = await cli(args, OWN_PROCESS);
    expect([code, stdout + stderr]).toEqual([1, expect.stringMatching(remedy)]);
  }
});
