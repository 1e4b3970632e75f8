import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it, vi } from 'vitest';
import { addDays } from '../../../src/base/dates.js';
import { packagePath } from '../../../src/base/package.js';
import { createLogger } from '../../../src/runtime/log.js';
import { Database } from '../../../src/store/database.js';
import { migrate } from '../../../src/store/migrate.js';
import { packRuns, unpackRun } from '../../../src/store/packed-runs.js';
import { startServer } from '../../../src/web/server.js';
import { cli, ok } from '../../support/cli.js';
import { scratch, TODAY } from '../../support/files.js';
import { answer } from '../../support/server.js';
import { useStack } from '../../support/stack.js';
import { ECHOES, PLACE, rowsOf, unpackedText } from './echoes.js';

const [HIDDEN, WRITTEN] = ['madeup111hidden', 'madeup222written'];
const stack = useStack({ before: () => Object.assign(process.env, { EPIREFIT_FEED_KEY: HIDDEN }) });

/** All that a database's views show. */
async function viewsOf(database) {
  const views = await database.rows(`select viewname from pg_views where schemaname = 'public'`);
  return JSON.stringify(await Promise.all(views.map(({ viewname }) => database.rows(`select * from ${viewname}`))));
}

it('stores no key that is echoed in a release, an earlier one or a watched one, and backs none up', async () => {
  const both = `${HIDDEN} ${WRITTEN}`;
  const until = (daysAgo) => rowsOf(both, addDays(TODAY, -60), 61 - daysAgo);
  const query = `?a=\${EPIREFIT_FEED_KEY}&b=${WRITTEN}&in=${PLACE}`;
  const copied = addDays(TODAY, -7);
  stack.feeds.serve(`/${copied}`, await ECHOES['a workbook'](both, until(8)));
  const weekday = new Date(copied).toLocaleDateString('en', { weekday: 'long', timeZone: 'UTC' }).toLowerCase();
  const source = stack.feeds.serve('/echo', ECHOES['a zip archive'](both, until(2))) + query;
  const feed = { source, snapshots: { source: `{date}${query}`, weekday } };
  await stack.client.addRegion({ name: 'echo', population: 5e6, place: PLACE, feed });
  await ok(['run', 'echo']);
  stack.feeds.serve('/echo', ECHOES.Parquet(both, until(1)));
  await stack.client.schedule('echo', { watchSeconds: 5 });
  await vi.waitUntil(async () => (await stack.client.status('echo'))[0].as_of === addDays(TODAY, -1), 90_000);

  const chunks = await stack.sql('select data from refit.snapshot_chunks');
  expect(chunks.map(({ data }) => [PLACE, 'madeup'].map((text) => unpackedText(data).includes(text)))).toEqual([
    [true, false],
    [true, false],
    [true, false],
  ]);
  await ok(['backup', scratch('keys.gz')]);
  const backup = gunzipSync(readFileSync(scratch('keys.gz'))).toString();
  const packed = [...backup.matchAll(/"data":"\\\\x(\w+)"/g)].map(([, hex]) => unpackedText(Buffer.from(hex, 'hex')));
  expect([packed.length, packed.join().includes('madeup'), backup.includes(HIDDEN)]).toEqual([3, false, false]);
});

it('shows a key that is written in an address only in "region show"', async () => {
  const at = (path, reply) => `${stack.feeds.serve(path, reply)}?$where=a = 1&code=${WRITTEN}`;
  const regions = {
    gone: { feed: at('/gone', answer(404)) },
    quoting: { feed: at('/quoting', JSON.stringify({ error: { message: `${WRITTEN} has expired` } })) },
    prose: { feed: at('/prose', `Unknown key,${WRITTEN}\nSorry,again\n`) },
    beside: {
      feed: {
        source: at('/good', ECHOES['each row of CSV']('', rowsOf('', addDays(TODAY, -30)))),
        snapshots: { source: `{date}?code=${WRITTEN}`, weekday: 'friday' },
      },
      signals: { other: at('/signal', answer(403)) },
    },
  };
  const web = await startServer(stack.services, createLogger('silent'), { host: '127.0.0.1', port: 0 });
  const get = async (path) => (await fetch(web.url + path)).text();
  const seen = [];
  for (const [name, settings] of Object.entries(regions)) {
    await stack.client.addRegion({ name, population: 5e6, ...settings });
    for (const command of ['run', 'status', 'fit']) seen.push(await cli([command, name]));
    const history = await stack.history(`epirefit/refit/${name}/today`);
    seen.push(JSON.stringify(history, (_, value) => (value?.data ? String(Buffer.from(value.data)) : value)));
    seen.push(await get(`/regions/${name}`));
  }
  for (const path of ['/', '/api/regions', '/api/feeds', '/metrics']) seen.push(await get(path));
  await web.close();
  seen.push(await viewsOf(await stack.services.database()), await cli(['doctor', '--feeds']));
  seen.push(await cli(['read', regions.beside.feed.source, '--explain']), await cli(['region', 'list']));
  seen.push(await cli(['export', '--hub', regions.gone.feed, '--model', 'a-b']));
  expect(JSON.stringify(seen)).toContain('/gone?$where=***&code=*** answered HTTP 404');
  expect(JSON.stringify(seen).match(/.{0,80}madeup/g)).toBeNull();
  expect(await ok(['region', 'show', 'gone'])).toContain(WRITTEN);
});

it('takes the keys out of what release 0.3.0 stored', async () => {
  await stack.sql('create database leaky');
  const database = new Database((await stack.services.database()).url.replace(/\w+$/, 'leaky'));
  try {
    await database.rows(readFileSync(packagePath('test/fixtures/0.3.0/database.sql'), 'utf8'));
    const source = `https://a.example/f.csv?$where=a = "b"&sig=${WRITTEN}`;
    await database.rows(`update refit.feeds set address = $1`, [{ source, headers: { 'X-Who': 'Bearer madeup333' } }]);
    const message = [
      `${source} answered HTTP 404.`,
      'https://madeup@former.example/f.csv?key=madeup444 reports an error (498): "madeup444 is \\"wrong\\"".',
      'Its header has "Unknown key madeup333", "Your key is madeup2…" and "date".',
    ].join(' ');
    const packed = (await database.rows('select run_id from refit.packed_runs')).map(({ run_id }) => run_id);
    for (const id of packed) await unpackRun(database, id);
    const warnings = JSON.stringify([{ kind: 'signal', series: null, date: null, message }]);
    await database.rows(
      `with feeds as (update refit.feeds set failure = jsonb_build_object('kind', 'settings', 'message', $1::text)),
       releases as (update refit.releases set cause = $1, warnings = $2),
       runs as (update refit.runs set error = $1, notices = $2, warnings = $2),
       steps as (update refit.steps set reports = jsonb_set(reports, '{0,warnings}', jsonb_build_array($1::text)))
       update refit.alerts set text = $1`,
      [message, warnings],
    );
    await packRuns(database, packed);
    const steps = async () =>
      JSON.stringify(await database.rows('select * from refit.all_steps where is_packed order by run_id, name'));
    const before = await steps();
    expect(before).toContain('madeup');

    await migrate(database);
    const clean =
      'https://a.example/f.csv?*** answered HTTP 404. https://***@former.example/f.csv?*** reports an error (498): "***". Its header has "***", "***" and "date".';
    expect(await database.rows('select distinct text from alerts')).toEqual([{ text: clean }]);
    expect(await steps()).toContain(JSON.stringify(clean));
    expect(`${await viewsOf(database)}${await steps()}`.match(/.{0,80}madeup/g)).toBeNull();
    expect(await database.rows(`select distinct address ->> 'source' as source from refit.feeds`)).toEqual([
      { source },
    ]);
  } finally {
    await database.close();
  }
});
