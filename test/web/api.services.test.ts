import { request } from 'node:http';
import { Validator } from '@seriousme/openapi-schema-validator';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { range } from '../../src/base/numbers.js';
import { createLogger } from '../../src/runtime/log.js';
import { startServer } from '../../src/web/server.js';
import { parseCsv } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { versionedFeed } from '../support/reports.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const servers = {};
const get = (path, headers = {}) => fetch(servers.open.url + path, { headers });
const data = async (path) => (await (await get(path)).json()).data;
const post = (path, body = '', token = 'right', server = servers.open) =>
  fetch(server.url + path, { method: 'POST', body, headers: { authorization: `Bearer ${token}` } });

beforeAll(async () => {
  const start = () => startServer(stack.services, createLogger('silent'), { host: '127.0.0.1', port: 0 });
  servers.closed = await start();
  vi.stubEnv('EPIREFIT_API_TOKEN', 'right');
  servers.open = await start();
  const plans = [{ name: 'masks', actions: [{ action: 'protect', inDays: 1, factor: 0.7 }] }];
  await stack.add('one', feedOf(wave(), 140), {
    name: '=HYPERLINK("x")',
    beds: { icuCapacity: 50, hospitalFatality: 0.25 },
    scenarios: { plans },
  });
  await stack.client.addRegion({
    id: 'two',
    name: 'Two',
    population: 9e6,
    pathogen: 'covid-19',
    feed: stack.feeds.serve('/one.csv', feedOf(wave(), 140)),
  });
  await stack.client.run('one', { asOf: '2021-05-01' });
  await stack.client.runAll();
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.close())));

describe('reads', () => {
  it('has a valid OpenAPI document, and every list has the columns that it describes, as JSON and as CSV', async () => {
    const document = await (await get('/api/openapi.json')).json();
    expect(await new Validator().validate(document)).toEqual({ valid: true });
    const lists = Object.entries(document.paths).filter(([, item]) => item.get?.responses[200].content);
    expect(lists).toHaveLength(21);
    const { cases } = wave();
    await stack.add(
      'late',
      versionedFeed(
        cases,
        [21, 14, 7, 0].map((back) => cases.at(-1).day - back),
      ),
      { pathogen: 'influenza', signals: { other: stack.feeds.serve('/other.csv', '') } },
    );
    await stack.client.run('late');
    stack.feeds.serve('/late.csv', '<html>');
    await expect(stack.client.run('late')).rejects.toThrow('quarantine');
    onTestFinished(() => stack.client.removeRegion('late'));
    for (const [template, item] of lists) {
      const path = template.replace('{region}', /nowcast|changes|season|signals/.test(template) ? 'late' : 'one');
      const columns = item.get.responses[200].content['application/json'].schema.properties.data.items.required;
      const [rows, csv] = [await data(path), parseCsv(await (await get(path, { accept: 'text/csv' })).text())];
      expect([Object.keys(rows[0]), Object.keys(csv[0]), csv.length], path).toEqual([columns, columns, rows.length]);
    }
  });

  it('gives the latest forecast or an earlier one, in pages that add up', async () => {
    expect((await data('/api/regions/one/forecasts?as_of=2021-05-05'))[0].as_of).toBe('2021-05-01');
    const rows = [];
    for (let next = '/api/regions/one/forecasts?period=week&limit=50'; next; ) {
      const response = await get(next);
      const page = await response.json();
      expect(response.headers.get('link')).toBe(page.next && `<${page.next}>; rel="next"`);
      rows.push(...page.data);
      next = page.next;
    }
    expect(rows).toEqual(await stack.client.forecast('one', { period: 'week' }));
  });

  it('gives the chances of passing a level that is asked for', async () => {
    const rows = await data('/api/regions/one/outlook?level=20000');
    expect(rows.map(({ output, output_id }) => `${output} ${output_id}`)).toEqual(range(1, 4).map(() => 'above 20000'));
    expect((await get('/api/regions/one/outlook?level=many')).status).toBe(400);
  });

  it('answers 304 to a matching ETag', async () => {
    const etag = (await get('/api/regions/one/parameters')).headers.get('etag');
    expect((await get('/api/regions/one/parameters', { 'if-none-match': etag })).status).toBe(304);
    expect((await get('/api/regions/two/parameters', { 'if-none-match': etag })).status).toBe(200);
  });

  it('keeps a name as text in a spreadsheet', async () =>
    expect(parseCsv(await (await get('/api/regions?format=csv')).text())[0].name).toBe(`'=HYPERLINK("x")`));

  it.each([
    ['/api/regions/onne/flags', 404, 'Did you mean "one"'],
    [`/api/regions/${encodeURIComponent("'; drop table x;--\0")}/runs`, 404, 'No region'],
    ['/api/regions/one/forecasts?as_of=yesterday', 400, 'YYYY-MM-DD'],
    ['/api/regions?limit=0', 400, '"limit"'],
    ['/api/regions/one/forecasts?asOf=2021-05-05', 400, 'unknown key "asOf"'],
    ['/api/nothing', 404, 'no such route'],
  ])('refuses %s with its cause', async (path, status, cause) => {
    const response = await get(path);
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringContaining(cause)]);
  });

  it('is not ready while Postgres answers but cannot write', async () => {
    await stack.sql(`create function full_disk() returns trigger language plpgsql as $$ begin raise disk_full using message = 'No space left'; end $$;
      create trigger full_disk before insert on refit.write_probes execute function full_disk()`);
    const response = await get('/readyz');
    await stack.sql('drop function full_disk cascade');
    expect([response.status, await response.text()]).toEqual([503, expect.stringContaining('cannot write')]);
  });

  it('has health, readiness and the age of each forecast', async () => {
    expect(await Promise.all(['/healthz', '/readyz'].map(async (path) => (await get(path)).status))).toEqual([
      200, 200,
    ]);
    const age = Number(
      /^epirefit_forecast_age_seconds\{region="two"\} (\d+)$/m.exec(await (await get('/metrics')).text())[1],
    );
    expect(Math.floor(age / 86_400)).toBe((await stack.client.status('two'))[0].age_days);
  });

  it('does not answer to a foreign host name', async () => {
    const response = await new Promise((resolve) =>
      request(`${servers.open.url}/api/regions`, { headers: { host: 'rebound.example' } }, resolve).end(),
    );
    expect(response.statusCode).toBe(403);
  });
});

describe('writes', () => {
  it('are off without a token, need the right one, and take no address', async () => {
    const path = '/api/regions/one/runs';
    const before = await stack.client.runs('one');
    const responses = [
      post(path, '', '', servers.closed),
      post(path, '', 'wrong'),
      post(path, '{"feed": "x.csv"}'),
      post(path, '{'),
      post(path, ' '.repeat(5000)),
      post('/api/feeds/none/announce'),
    ];
    expect((await Promise.all(responses)).map(({ status }) => status)).toEqual([403, 401, 400, 400, 413, 404]);
    expect(await stack.client.runs('one')).toEqual(before);
  });

  it('start a rerun', async () => {
    const response = await post('/api/regions/two/runs', '{"as_of": "2021-04-20"}');
    expect([response.status, await response.json()]).toEqual([
      202,
      { workflow_id: 'epirefit/refit/two/2021-04-20', worker: true },
    ]);
    await expect
      .poll(async () => (await stack.client.runs('two'))[0])
      .toMatchObject({ status: 'published', as_of: '2021-04-20' });
  });

  it("turn a burst of announcements into one refit of the feed's regions", async () => {
    const [{ id, regions }] = await data('/api/feeds');
    stack.feeds.serve('/one.csv', feedOf(wave(), 141));
    const [fetches, runs] = [stack.feeds.requestsTo('/one.csv').length, (await stack.sql('select from runs')).length];
    await Promise.all(Array.from({ length: 10 }, () => post(`/api/feeds/${id}/announce`)));
    await (await stack.services.temporal()).client.workflow.getHandle(`epirefit/announce/${id}`).result();
    expect((await stack.client.status()).map(({ region, as_of }) => [region, as_of])).toEqual(
      regions.map((region) => [region, '2021-05-21']),
    );
    expect([stack.feeds.requestsTo('/one.csv').length, (await stack.sql('select from runs')).length]).toEqual([
      fetches + 1,
      runs + 2,
    ]);
  });

  it('retract a run, and refuse a future date', async () => {
    const [{ id }] = await stack.client.runs('two');
    expect((await post(`/api/regions/two/runs/${id}/retract`, '', 'wrong')).status).toBe(401);
    const response = await post(`/api/regions/two/runs/${id}/retract`, '{"reason": "A test."}');
    expect(await response.json()).toMatchObject({ run_id: id, latest: { as_of: '2021-05-20' } });
    const refused = [
      post('/api/regions/two/runs/x/retract'),
      post('/api/regions/two/runs', '{"as_of": "2131-08-15"}'),
      get('/api/regions/two/forecasts?as_of=2131-08-15'),
    ];
    expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([400, 400, 400]);
  });

  it('are limited in rate', async () => {
    const statuses = [];
    for (let i = 0; i < 250 && statuses.at(-1) !== 429; i++)
      statuses.push((await post('/api/regions/one/runs', '', '', servers.closed)).status);
    expect(new Set(statuses)).toEqual(new Set([403, 429]));
  });
});
