import { expect, it } from 'vitest';
import { trendOf } from '../../src/core/present/rt/trend.js';
import { feedOf, total, wave } from '../support/files.js';
import { answer } from '../support/server.js';
import { useStack } from '../support/stack.js';

const stack = useStack();
const data = wave();
async function changesAfter(content) {
  stack.feeds.serve('/town.csv', content);
  await stack.client.runAll();
  return (await stack.client.changes('town')).map(({ kind, text }) => `${kind}: ${text}`);
}

it('puts the chance of growth in words', () =>
  expect([0.91, 0.9, 0.76, 0.75, 0.25, 0.24, 0.1, 0.09].map(trendOf).join()).toBe(
    'growing,likely growing,likely growing,not changing,not changing,likely declining,likely declining,declining',
  ));

it('tells what a run changed, for the rest of that day', async () => {
  await stack.add('town', '');
  expect(await changesAfter(feedOf(data, 105))).toEqual([]);
  const risen = await changesAfter(feedOf(data, 140));
  expect(risen).toEqual([
    expect.stringMatching(/^flag: Rt rose/),
    expect.stringMatching(/^trend: Now growing; it was/),
  ]);
  expect(await changesAfter(feedOf(data, 140))).toEqual(risen);
  await stack.client.backfill('town', { from: '2021-04-01', to: '2021-04-01' });
  expect(await stack.client.changes()).toHaveLength(2);
  await stack.sql(`update refit.runs set finished_at = finished_at - interval '1 day'`);
  expect(await changesAfter(feedOf(data, 140))).toEqual([]);

  const cases = data.cases.map((count, i) =>
    i >= 133 && i < 140 ? { ...count, value: Math.round(1.3 * count.value) } : count,
  );
  const [before, after] = [data.cases, cases].map((counts) => total(counts.slice(133, 140)).toLocaleString('en-US'));
  const revised = feedOf({ ...data, cases }, 141);
  expect(await changesAfter(revised)).toContain(
    `revision: The cases of the week to 2021-05-20 were revised from ${before} to ${after}.`,
  );

  for (const trouble of [answer(404), '<html>']) {
    expect(await changesAfter(trouble)).toEqual([expect.stringMatching(/^broken: /)]);
    expect(await changesAfter(revised)).toEqual(['mended: Its run works again.']);
  }
});

it('tells of a stage that settles, and why a settled one changes', async () => {
  const counts = (level) => data.cases.slice(0, 110).map((count, i) => ({ ...count, value: Math.round(level(i)) }));
  const level = (i) => 5 * Math.exp(0.2 * Math.min(i, 25) - 0.02 * Math.max(i - 25, 0));
  const first = { cases: counts(level), deaths: counts(() => 0) };
  const betaAfter = async (content, settings) => {
    await stack.add('city', content, settings);
    await stack.client.run('city');
    const changes = await stack.client.changes('city');
    return changes.filter(({ kind, text }) => kind === 'stage' && text.includes('stage beta')).map(({ text }) => text);
  };
  await betaAfter(feedOf(first, 70));
  expect(await betaAfter(feedOf(first, 100))).toEqual([expect.stringMatching(/is settled, with beta .* and r0 /)]);
  expect(await betaAfter(feedOf(first, 101))).toEqual([]);
  const revised = feedOf({ ...first, cases: counts((i) => level(i) + (i === 20 ? 150 : 0)) }, 102);
  expect(await betaAfter(revised)).toEqual([
    expect.stringMatching(/r0 from [\d.]+ to [\d.]+.* the feed revised the cases of 2021-01-21, from 273 to 423\.$/),
  ]);
  expect(await betaAfter(revised, { population: 2e5 })).toEqual([
    expect.stringMatching(/because the region's "population" changed\.$/),
  ]);
});
