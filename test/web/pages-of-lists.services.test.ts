import { afterAll, beforeAll, expect, it } from 'vitest';
import { createLogger } from '../../src/runtime/log.js';
import { startServer } from '../../src/web/server.js';
import { ok, parseCsv } from '../support/cli.js';
import { feedOf, wave } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const servers = [];
const get = (path, server = servers[0]) => fetch(server.url + path);
const nextOf = (response) => /<(.*)>/.exec(response.headers.get('link') ?? '')?.[1];

function publish(days, options = {}) {
  stack.feeds.serve('/one.csv', feedOf(wave(), days));
  return stack.client.run('one', options);
}

beforeAll(async () => {
  for (const _ of [0, 1])
    servers.push(await startServer(stack.services, createLogger('silent'), { host: '127.0.0.1', port: 0 }));
  await stack.add('one', '');
  for (const days of [110, 120, 130]) await publish(days);
});
afterAll(() => Promise.all(servers.map((server) => server.close())));

it('gives every page of a list as its first page found it, after a newer run and after the same date again', async () => {
  const rowsOf = async (response, format) =>
    format === 'csv' ? parseCsv(await response.text()) : (await response.json()).data;
  const lists = { forecasts: 400, observations: 100, scores: 2, runs: 1, parameters: 5 };
  const walks = [];
  for (const [name, limit] of Object.entries(lists))
    for (const format of ['json', 'csv']) {
      const path = `/api/regions/one/${name}?format=${format}`;
      const first = await get(`${path}&limit=${limit}`);
      const whole = await rowsOf(await get(`${path}&limit=10000`), format);
      walks.push({ path, format, whole, rows: await rowsOf(first, format), next: nextOf(first) });
    }
  await publish(130, { force: true });
  await publish(140);
  for (const { path, format, whole, rows, next: second } of walks) {
    for (let next = second; next; ) {
      const response = await get(next);
      rows.push(...(await rowsOf(response, format)));
      next = nextOf(response);
    }
    expect([Boolean(second), rows], path).toEqual([true, whole]);
    expect(await rowsOf(await get(`${path}&limit=10000`), format), path).not.toEqual(whole);
  }
});

it('goes on at another server only while the list is the same', async () => {
  const [forecasts, runs] = await Promise.all(
    ['forecasts', 'runs'].map((name) => get(`/api/regions/one/${name}?limit=2`)),
  );
  expect((await get(nextOf(forecasts), servers[1])).status).toBe(200);
  await publish(141);
  const changed = await get(nextOf(runs), servers[1]);
  expect([changed.status, (await changed.json()).error]).toEqual([410, expect.stringContaining('first page again')]);
});

it.each([
  ['retracted', '', (id) => ok(['retract', 'one', String(id)])],
  ['pruned', '&as_of=2021-04-20', () => ok(['prune', '--keep-days', '0'])],
])('refuses the next page of a run that was %s', async (_, query, remove) => {
  const { data, next } = await (await get(`/api/regions/one/forecasts?limit=2${query}`)).json();
  await remove(data[0].run_id);
  const response = await get(next);
  expect([response.status, (await response.json()).error]).toEqual([
    410,
    expect.stringContaining('retracted or removed'),
  ]);
});
