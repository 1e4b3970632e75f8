import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { refit, takeSteps } from '../../src/core/steps/refit.js';
import { connect } from '../../src/index.js';
import { Database } from '../../src/store/database.js';
import { packRuns } from '../../src/store/packed-runs.js';
import { loadResults, loadRunInput } from '../../src/store/steps.js';
import { regionReport } from '../../src/web/report.js';
import * as workflows from '../../workflows/index.js';
import { useStack } from '../support/stack.js';

Runtime.install({ logger: new DefaultLogger('ERROR') });
const stack = useStack({ worker: false });
const replay = (history) =>
  Worker.runReplayHistory(
    {
      workflowBundle: { codePath: packagePath('dist/workflow-bundle.js') },
      // Child workflows' ids begin with it.
      taskQueue: history.events[0].workflowExecutionStartedEventAttributes.taskQueue.name,
    },
    history,
    history.workflowId,
  );

describe.each(readdirSync(packagePath('test/fixtures')))('what release %s stored', (release) => {
  const text = (file) => readFileSync(packagePath('test/fixtures', release, file), 'utf8');
  const histories = readdirSync(packagePath('test/fixtures', release, 'histories')).map((file) => [
    file,
    JSON.parse(text(`histories/${file}`)),
  ]);

  it.each(histories)('replays %s', (_, history) => expect(replay(history)).resolves.toBeUndefined());

  it('would fail a replay whose steps had changed', async () => {
    const changed = JSON.parse(text('histories/refit.json').replace('"checkRegimes"', '"somethingElse"'));
    await expect(replay(changed)).rejects.toThrow(/nondeterminism/i);
  });

  it('has its migrations unedited', () => {
    for (const [file, hash] of Object.entries(JSON.parse(text('migrations.json')))) {
      expect(
        createHash('sha256')
          .update(readFileSync(packagePath('migrations', file)))
          .digest('hex'),
        file,
      ).toBe(hash);
    }
  });

  it('migrates its database, and reads it whole', async () => {
    const name = `release_${release.replaceAll('.', '_')}`;
    await stack.sql(`create database ${name}`);
    const database = new Database((await stack.services.database()).url.replace(/\w+$/, name));
    await database.rows(text('database.sql'));
    const client = await connect({ databaseUrl: database.url });
    try {
      const expectViews = async () => {
        for (const [view, { columns, rows, hash }] of Object.entries(JSON.parse(text('views.json')))) {
          const found = (await database.rows(`select ${columns} from ${view}`))
            .map((row) => JSON.stringify(row))
            .sort();
          expect({ rows: found.length, hash: createHash('sha256').update(found.join()).digest('hex') }, view).toEqual({
            rows,
            hash,
          });
        }
      };
      await expectViews();
      const displaced = await database.rows(
        `select id from runs where status <> 'running' and id not in (select id from refit.latest_runs)`,
      );
      await packRuns(
        database,
        displaced.map(({ id }) => id),
      );
      expect(await database.rows('select from refit.packed_runs')).not.toEqual([]);
      await expectViews();
      // What it had told of, and still holds, stands: none of that is news after the upgrade.
      const standing = await database.rows('select kind from alerts where standing order by kind');
      expect(standing.map(({ kind }) => kind)).toEqual(
        expect.arrayContaining(['overflow', 'quarantine', 'regime_change', 'stale']),
      );
      // A stored fit carries on through today's later steps, as that of a run in flight does.
      for (const { id } of await database.rows('select id from refit.latest_runs')) {
        const run = refit(await loadRunInput(database, id), await loadResults(database, id));
        const steps = takeSteps(run, ['forecast', 'outlook', 'members', 'scenarios']);
        expect([steps.length, run.forecast.method, run.scenarios.outcomes[0].plan]).toEqual([4, 'model', 'no change']);
      }
      for (const { region } of await client.status())
        expect(await regionReport(database, region)).toContain('<h3>Runs</h3>');
    } finally {
      await Promise.all([client.close(), database.close()]);
    }
  });
});

it('has a recorded history of every workflow', () => {
  const files = readdirSync(packagePath('test/fixtures'), { recursive: true }).filter((file) =>
    file.includes('histories/'),
  );
  const types = files.map(
    (file) =>
      JSON.parse(readFileSync(packagePath('test/fixtures', file), 'utf8')).events[0]
        .workflowExecutionStartedEventAttributes.workflowType.name,
  );
  expect([...new Set(types)].sort()).toEqual(Object.keys(workflows).sort());
});
