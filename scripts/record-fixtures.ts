import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { withOwnServices } from '../bench/services.js';
import { packagePath, VERSION } from '../src/base/package.js';
import { EpirefitClient } from '../src/client.js';
import type { RegionDefinition } from '../src/core/region/schema.js';
import { readSettings } from '../src/input/regions/files.js';
import { waitFor } from '../src/runtime/embedded/processes.js';
import { createLogger } from '../src/runtime/log.js';
import type { Services } from '../src/runtime/services.js';
import { startWorker } from '../src/runtime/worker.js';
import { tablesOf } from '../src/store/backup.js';
import type { Database } from '../src/store/database.js';
import { viewColumns } from '../src/store/pages.js';
import { shippedViews, VIEWS_TABLE } from '../src/store/views.js';

// Records what this version stores, from simulated data, for every later version to open: node dist/scripts/record-fixtures.js

const folder = packagePath('test/fixtures', VERSION);
const sha256 = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');
const save = (file: string, content: string): void => writeFileSync(`${folder}/${file}`, `${content}\n`);

/** These change with the clock. */
const LIVE_COLUMNS = ['state', 'age_days'];

/** Drops the views that the first migrations made, which would stand in the way of later ones. */
const DROP_VIEWS = `do $$ declare one record; begin
  for one in delete from ${VIEWS_TABLE} returning * loop execute format('drop %s if exists %s cascade', one.kind, one.name); end loop;
end $$;`;

async function dump(database: Database): Promise<void> {
  const migrations = readdirSync(packagePath('migrations')).map((file) => [
    file,
    readFileSync(packagePath('migrations', file), 'utf8'),
  ]);
  const statements = [
    '-- Simulated data.',
    ...migrations.map(([file, text]) => (file.startsWith('0024') ? `${text}\n${DROP_VIEWS}` : text)),
    ...shippedViews().map(({ text }) => text),
    'create table public.epirefit_migrations (id serial primary key, name varchar(255) not null, run_on timestamp not null);',
  ];
  for (const table of ['public.epirefit_migrations', VIEWS_TABLE, ...(await tablesOf(database))]) {
    const rows = await database.rows<{ row: string }>(
      `select quote_literal(row_to_json(t)::text) as row from ${table} t`,
    );
    statements.push(
      ...rows.map(
        ({ row }) =>
          `insert into ${table} overriding system value select * from json_populate_record(null::${table}, ${row});`,
      ),
    );
  }
  for (const table of ['public.epirefit_migrations', 'refit.releases', 'refit.runs', 'refit.flags', 'refit.requests'])
    statements.push(`select setval(pg_get_serial_sequence('${table}', 'id'), max(id)) from ${table};`);
  save('database.sql', statements.join('\n'));
  save(
    'migrations.json',
    JSON.stringify(Object.fromEntries(migrations.map(([file, text]) => [file, sha256(text)])), null, 2),
  );

  const all = (await viewColumns(database)).filter(
    ({ view, name }) => view !== 'epirefit_migrations' && !LIVE_COLUMNS.includes(name),
  );
  const views: Record<string, object> = {};
  for (const view of [...new Set(all.map((one) => one.view))].sort()) {
    const columns = all
      .filter((one) => one.view === view)
      .map(({ name }) => name)
      .join(', ');
    const rows = (await database.rows(`select ${columns} from ${view}`)).map((row) => JSON.stringify(row)).sort();
    views[view] = { columns, rows: rows.length, hash: sha256(rows.join()) };
  }
  save('views.json', JSON.stringify(views, null, 2));
}

async function record(services: Services, base: string): Promise<void> {
  const client = new EpirefitClient(services, null);
  const demo = (await readSettings(packagePath('examples/demo/region.yaml'))) as RegionDefinition;
  await client.addRegion({
    ...demo,
    feed: `${base}/simulated-cases.csv`,
    isolationFeed: `${base}/simulated-isolation.csv`,
  });
  await client.addRegion({ name: 'Broken', population: 1e6, feed: `${base}/broken.csv` });
  await client.addRegion({ name: 'Missing', population: 1e6, feed: `${base}/missing.csv` });

  await client.backfill('demo', { from: '2024-05-11', to: '2024-05-11' });
  const weekly = { id: 'weekly', name: 'Weekly', population: 5.2e6, pathogen: 'influenza', place: 'SIM-NO' } as const;
  await client.addRegion({
    ...weekly,
    feed: `${base}/simulated-admissions.csv`,
    signals: { west: { place: 'SIM-WE' } },
  });
  await client.backfill('weekly', { from: '2024-02-07', to: '2024-02-07' });
  await client.run('demo');
  await client.runAll();
  for (const id of ['demo', '*']) await client.schedule(id);
  await client.addRegion({
    ...weekly,
    id: 'watched',
    name: 'Watched',
    place: 'SIM-WE',
    feed: `${base}/simulated-admissions.csv`,
  });
  await client.schedule('group', { regions: ['watched'], watchSeconds: 5 });
  await waitFor(async () => (await client.status('watched'))[0].last_run === 'published', 60);
  await client.pauseSchedule('group/*');
  await client.setRetention({ keepDays: 400 });
}

if (existsSync(folder))
  throw new Error(`${folder} exists, and a release's fixtures never change. Raise the version first.`);
mkdirSync(folder, { recursive: true });
const server = createServer(({ url = '' }, response) => {
  if (url.startsWith('/simulated-')) response.end(readFileSync(packagePath('examples/demo', url)));
  else response.writeHead(url === '/missing.csv' ? 404 : 200).end('<html>');
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
await withOwnServices(async (services) => {
  Object.assign(process.env, { EPIREFIT_WEBHOOK_URL: `${base}/hook`, EPIREFIT_WEBHOOK_SECRET: 'simulated' });
  const worker = await startWorker(services, createLogger('silent'));
  await record(services, base).finally(() => worker.stop());
  await dump(await services.database());
}).finally(() => server.close());
