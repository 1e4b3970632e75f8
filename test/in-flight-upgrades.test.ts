import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../src/base/package.js';
import { Database } from '../src/store/database.js';
import { startCli, startNode } from './support/cli.js';
import { feedOf, wave, write } from './support/files.js';
import { answer } from './support/server.js';
import { useStack } from './support/stack.js';

// .ci/build-releases builds each released commit in the folder EPIREFIT_TEST_RELEASES.
const stack = useStack({ worker: false, embedded: true });

/** Keeps the runs of the regions called *-held from being published, and a backfill's from its third date. */
const HOLD = `create function public.hold() returns trigger language plpgsql as $$ begin
    if new.status = 'published' and (new.region_id like '%-held' or (new.region_id = 'past' and new.as_of = '2021-02-22'))
      then perform pg_advisory_xact_lock_shared(1); end if;
    return new;
  end $$;
  create trigger hold before update on refit.runs for each row execute function public.hold()`;

describe.each(readdirSync(packagePath('test/fixtures')))('work that release %s left in flight', (release) => {
  it('is finished after the upgrade, with nothing lost or published twice', async () => {
    const name = `release_${release.replaceAll('.', '_')}`;
    await stack.sql(`create database ${name}`);
    const database = new Database((await stack.services.database()).url.replace(/\w+$/, name));
    const { client: temporal, config } = await stack.services.temporal();
    const env = {
      DATABASE_URL: database.url,
      TEMPORAL_ADDRESS: config.connectionOptions.address,
      EPIREFIT_TEMPORAL_UNTRUSTED: '1',
      EPIREFIT_TASK_QUEUE: name,
      EPIREFIT_WEBHOOK_URL: stack.feeds.serve(`/${name}`, answer(200)),
      EPIREFIT_WEBHOOK_SECRET: 'a test',
    };
    const processes = [];
    const kept = (one) => processes[processes.push(one) - 1];
    const old = (...args) =>
      kept(startNode(join(process.env.EPIREFIT_TEST_RELEASES, release, 'dist/src/cli/main.js'), args, env));
    const oldOk = async (...args) => {
      const command = old(...args);
      expect(await command.ended, command.stderr).toBe(0);
    };
    const blocker = new pg.Client(database.url);
    onTestFinished(() =>
      Promise.all([...processes.map((one) => one.stop('SIGKILL')), database.close(), blocker.end()]),
    );
    const feed = stack.feeds.serve('/feed.csv', feedOf(wave(), 60));
    const add = (id) =>
      oldOk('region', 'add', write(`${id}.json`, JSON.stringify({ id, name: id, population: 5e6, feed })));

    // A forced batch, a schedule's firing, a backfill and another client's run are each stopped part of the way.
    await add('batch-held');
    await add('batch-done');
    await blocker.connect();
    await blocker.query(`${HOLD}; select pg_advisory_lock(1)`);
    const waiting = `select pid from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`;
    await old('worker').printed('Ready.');
    old('run', '--all', '--force');
    await expect.poll(() => database.rows(`select region from runs where status = 'published'`)).toHaveLength(1);
    await expect.poll(() => database.rows(waiting)).toHaveLength(1);
    // These releases' commands cannot name a batch's regions, as their clients can.
    await database.rows(`update refit.requests set input = input || '{"regions": ["batch-done", "batch-held"]}'`);
    for (const id of ['daily-held', 'other-held', 'past']) await add(id);
    await oldOk('schedule', 'create', 'daily-held');
    await temporal.schedule.getHandle(`${name}/schedule/daily-held`).trigger();
    old('backfill', 'past', '--from', '2021-02-20', '--to', '2021-02-24');
    const workflowId = `${name}/refit/other-held/today`;
    await temporal.workflow.start('refitRegion', { workflowId, taskQueue: name, args: [{ region: 'other-held' }] });
    await expect.poll(() => database.rows(waiting)).toHaveLength(4);
    await Promise.all(processes.map((one) => one.stop('SIGKILL')));
    await database.rows(`select pg_terminate_backend(pid, 10000) from (${waiting}) held`);
    await blocker.query('drop function public.hold cascade');

    await kept(startCli(['worker'], env)).printed('Ready.');
    const query = `TaskQueue = "${name}" and ExecutionStatus = "Running"`;
    const published = `select region, as_of, version = $1 as old from runs where status not in ('running', 'failed') order by 1, 2`;
    await expect.poll(() => database.rows(published, [release])).toHaveLength(9);
    await expect.poll(async () => (await temporal.workflow.count(query)).count).toBe(0);
    expect((await database.rows(published, [release])).map((run) => Object.values(run).join(' '))).toEqual([
      'batch-done 2021-03-01 true',
      'batch-held 2021-03-01 false',
      'daily-held 2021-03-01 false',
      'other-held 2021-03-01 false',
      'past 2021-02-20 true',
      'past 2021-02-21 true',
      'past 2021-02-22 false',
      'past 2021-02-23 false',
      'past 2021-02-24 false',
    ]);
    expect(await database.rows(`select from region_status where last_run <> 'published'`)).toEqual([]);
    expect(await database.rows(`select from runs where status = 'running'`)).toEqual([]);
    const alerts = await database.rows('select id, region, kind, status from alerts');
    const posted = new Set(stack.feeds.requestsTo(`/${name}`).map(({ body }) => JSON.parse(body).event_id));
    expect([...posted].sort()).toEqual(alerts.map(({ id }) => id).sort());
    expect(alerts.flatMap(({ kind, region }) => (kind === 'stale' ? region : [])).sort()).toEqual([
      'batch-done',
      'batch-held',
      'daily-held',
      'other-held',
    ]);
  });
});
