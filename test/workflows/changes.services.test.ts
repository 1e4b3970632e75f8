import { expect, it } from 'vitest';
import { trendOf } from '../../src/core/rt/trend.js';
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
