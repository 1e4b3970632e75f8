import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { scenarioStep } from '../../src/core/future/scenarios/scenarios.js';
import { refit, takeSteps } from '../../src/core/run/refit.js';
import { connect } from '../../src/index.js';
import { backUp, restore } from '../../src/store/backup.js';
import { loadRunInput } from '../../src/store/cleaned.js';
import { Database } from '../../src/store/database.js';
import { migrate } from '../../src/store/migrate.js';
import { packRuns } from '../../src/store/packed-runs.js';
import { loadResults } from '../../src/store/steps.js';
import { regionReport } from '../../src/web/report.js';
import { useStack } from '../support/stack.js';

const stack = useStack({ worker: false });

async function emptyDatabase(label) {
  const name = label.replace(/\W/g, '_');
  await stack.sql(`create database ${name}`);
  const database = new Database((await stack.services.database()).url.replace(/\w+$/, name));
  onTestFinished(() => database.close());
  return database;
}

describe.each(readdirSync(packagePath('test/fixtures')))('what release %s stored', (release) => {
  const text = (file) => readFileSync(packagePath('test/fixtures', release, file), 'utf8');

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

  /** The regions that the release took for COVID-19, which the upgrade names so. Nothing else of them changes. */
  const UNNAMED = ['broken', 'missing', ...(release < '0.3.0' ? ['demo'] : [])];
  const asStored = (row) =>
    row.pathogen === 'covid-19' && UNNAMED.includes(row.region) ? { ...row, pathogen: null } : row;

  const expectViews = async (database) => {
    const definitions = `select id as region, definition from refit.regions union all select region_id, definition from refit.runs`;
    expect(
      await database.rows(
        `select distinct definition ->> 'pathogen' as pathogen from (${definitions}) one where definition is not null and region = any($1)`,
        [UNNAMED],
      ),
    ).toEqual([{ pathogen: 'covid-19' }]);
    for (const [view, { columns, rows, hash }] of Object.entries(JSON.parse(text('views.json')))) {
      const found = (await database.rows(`select ${columns} from my_${view}`))
        .map((row) => JSON.stringify(asStored(row)))
        .sort();
      expect({ rows: found.length, hash: createHash('sha256').update(found.join()).digest('hex') }, view).toEqual({
        rows,
        hash,
      });
    }
  };
  /** A user's view on each public one, which holds them to the columns that they had. */
  const usersViews = Object.keys(JSON.parse(text('views.json')))
    .map((view) => `create view my_${view} as select * from ${view}`)
    .join(';');

  it('restores its backup, under the views that a user has there', async () => {
    const [source, target] = [await emptyDatabase(`from ${release}`), await emptyDatabase(`to ${release}`)];
    await source.rows(text('database.sql'));
    const lines = [];
    await backUp(source, async (all) => {
      for await (const line of all) lines.push(line);
    });
    await migrate(target);
    await target.rows(`${usersViews}; create view my_ids as select id from refit.runs`);
    await restore(
      target,
      (async function* () {
        yield* lines;
      })(),
    );
    await expectViews(target);
    const next = `select nextval('refit.runs_id_seq') - max(id) as step from my_ids`;
    expect([await migrate(target), await target.rows(next)]).toEqual([[], [{ step: 1 }]]);
  });

  it('migrates its database, and reads it whole', async () => {
    const database = await emptyDatabase(`release ${release}`);
    await database.rows(`${text('database.sql')};${usersViews}`);
    const client = await connect({ databaseUrl: database.url });
    try {
      await expectViews(database);
      const displaced = await database.rows(
        `select id from runs where status <> 'running' and id not in (select id from refit.latest_runs)`,
      );
      await packRuns(
        database,
        displaced.map(({ id }) => id),
      );
      expect(await database.rows('select from refit.packed_runs')).not.toEqual([]);
      await expectViews(database);
      // What it had told of, and still holds, stands: none of that is news after the upgrade.
      const standing = await database.rows('select kind from alerts where standing order by kind');
      expect(standing.map(({ kind }) => kind)).toEqual(
        expect.arrayContaining(['overflow', 'quarantine', 'regime_change', 'stale']),
      );
      // Every run's steps, packed or not, have the fields that the code counts on.
      const lacking = {
        tracking: `!exists(@.causes) || !exists(@.admissions) || exists(@.track) || exists(@.windowFit.misfit)
          || (exists(@.windowFit.to) && !exists(@.windowFit ? (exists(@.series) && exists(@.waves.usual) && exists(@.smoothingWeight))))`,
        nowcast: 'exists(@.prospects) || exists(@.panelForecasts.*.spreads)',
        forecast: 'exists(@.fitted.firstDay) && !exists(@.fitted.rt)',
        outlook: 'exists(@.margins.* ? (!exists(@.spent) || !exists(@.kept)))',
        scenarios: 'exists(@.outcomes[*] ? (!exists(@.series) || !exists(@.assumedBeds)))',
      };
      for (const [step, path] of Object.entries(lacking))
        expect(
          await database.rows('select run_id from refit.all_steps where name = $1 and state @? $2', [
            step,
            `$ ? (${path})`,
          ]),
          step,
        ).toEqual([]);
      for (const { region, as_of: asOf } of await database.rows('select distinct region, as_of from outlooks')) {
        const paths = await client.paths(region, { asOf, count: 3 });
        expect([paths.length > 0, paths.every(({ value }) => Number.isFinite(value))]).toEqual([true, true]);
      }
      // A stored fit carries on through today's later steps, as it does for a scenario.
      for (const { id } of await database.rows('select id from refit.latest_runs')) {
        const run = refit(await loadRunInput(database, id), await loadResults(database, id));
        const steps = takeSteps(run, ['forecast', 'outlook', 'members']);
        const { outcomes } = scenarioStep(run.context, run.tracking, run.ensemble);
        expect(run.broken).toEqual({});
        expect([steps.length, run.forecast.method, outcomes[0].plan]).toEqual([3, 'model', 'no change']);
      }
      for (const { region } of await client.status())
        expect(await regionReport(database, region)).toContain('<h3>Runs</h3>');
      // What an earlier release did to each count is not on record, and must not pass for nothing.
      expect(await database.rows('select from cleaned_series')).toEqual([]);
    } finally {
      await client.close();
    }
  });
});

it("converts earlier releases' time zones, and their groups' schedules that went by a path", async () => {
  const database = await emptyDatabase('converted');
  await database.rows(readFileSync(packagePath('test/fixtures/0.3.0/database.sql'), 'utf8'));
  const zones = {
    'europe/london': 'Europe/London',
    PST: 'America/Los_Angeles',
    '+05:30': 'Asia/Kolkata',
    BST: 'Asia/Dhaka',
    '+01:17': 'Etc/GMT-1',
    'SystemV/AST4': 'Etc/GMT+4',
    'Mars/Olympus': 'UTC',
  };
  for (const [i, timeZone] of Object.keys(zones).entries())
    await database.rows(
      `with region as (insert into refit.regions (id, definition) select $1, definition || $2 from refit.regions where id = 'weekly')
       insert into refit.schedules (id, at, time_zone) values ($1, '06:00', $3)`,
      [`our-towns-town-${i}`, JSON.stringify({ id: `our-towns-town-${i}`, name: `Town ${i}`, timeZone }), timeZone],
    );
  await database.rows(`insert into refit.schedules (id, at, time_zone, regions, created_at) values
      ('/home/a/towns.yaml/*', '07:00', 'UTC', '{our-towns-town-0,our-towns-town-1}', '2024-01-01'),
      ('/home/b/copy.yaml/*', '08:00', 'UTC', '{our-towns-town-0,our-towns-town-2,removed}', '2024-01-02'),
      ('/home/a/No id.yaml/*', '09:00', 'UTC', '{weekly}', '2024-01-03');
    insert into refit.watch_reads select '/home/a/towns.yaml/*', feed_id, snapshot, read_at from refit.watch_reads`);
  const client = await connect({ databaseUrl: database.url });
  onTestFinished(() => client.close());
  const [statuses, schedules] = [await client.status(), await client.schedules()];
  for (const rows of [statuses, schedules])
    expect(rows.filter(({ id, region = id }) => region.includes('-town-')).map(({ time_zone }) => time_zone)).toEqual(
      Object.values(zones),
    );
  expect(
    Object.fromEntries(schedules.flatMap(({ id, at, regions }) => (regions ? [[id, [at, ...regions]]] : []))),
  ).toEqual({
    'group/*': ['06:00', 'watched'],
    'no-id/*': ['09:00', 'weekly'],
    'our-towns/*': ['08:00', 'our-towns-town-0', 'our-towns-town-2'],
    'our-towns-2/*': ['07:00', 'our-towns-town-0', 'our-towns-town-1'],
  });
});
