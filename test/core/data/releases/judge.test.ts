import { expect, it } from 'vitest';
import { toDay } from '../../../../src/base/dates.js';
import { isDue, judgeRelease } from '../../../../src/core/data/releases/judge.js';
import { feedsOf } from '../../../../src/core/region/feeds.js';
import { noObservations } from '../../../../src/core/series/counts.js';
import { bySeries } from '../../../../src/core/series/names.js';
import { changeBetween } from '../../../../src/core/series/revisions.js';
import { counts, kent } from './support.js';

const [feed] = feedsOf({ ...kent, isolationFeed: undefined });
const fetched = { snapshot: 'b', knownAt: '2021-02-01T06:00:00.000Z' };
const steady = (days, value = 100) => counts(Array(days).fill(value));
const stored = { ...noObservations(), cases: steady(30), deaths: steady(30, 2), isolation: steady(30, 0.4) };
const record = { changes: bySeries((series) => [changeBetween(series, [], stored[series]).change]), newest: undefined };
const judge = (changed, vouched?) =>
  judgeRelease(
    { region: 'kent', feed },
    fetched,
    { observations: { ...stored, ...changed }, warnings: [] },
    record,
    vouched,
  );

it('accepts a new day, and stores only what changed', () =>
  expect(judge({ cases: steady(31) })).toMatchObject({
    status: 'accepted',
    lastDate: '2021-01-31',
    changes: [{ series: 'cases', days: [toDay('2021-01-31')], counts: [100] }],
  }));

it('quarantines what cannot be read, even if a person vouches for it', () =>
  expect(judgeRelease({ region: 'kent', feed }, fetched, { problem: 'It is empty.' }, record, true)).toMatchObject({
    status: 'quarantined',
    cause: 'It is empty.',
    changes: [],
  }));

it('quarantines a history that shrank, until a person vouches for it', () => {
  expect(judge({ deaths: steady(10, 2) })).toMatchObject({
    status: 'quarantined',
    cause: expect.stringContaining('epirefit accept kent'),
    changes: [],
  });
  expect(judge({ deaths: steady(10, 2) }, true).warnings.map(({ kind }) => kind)).toEqual(['withdrawn', 'accepted']);
});

it('does not hold the counts for a share beside them', () => expect(judge({ isolation: [] }).status).toBe('accepted'));

it.each([
  ['nothing', undefined, true],
  ['an earlier snapshot', { snapshot: 'a', knownAt: '2021-01-31T06:00:00.000Z' }, true],
  ['this snapshot', fetched, false],
  ['a later snapshot', { snapshot: 'c', knownAt: '2021-02-02T06:00:00.000Z' }, false],
  ['this snapshot, read under other settings', { ...fetched, readingKey: 'other' }, true],
])('with %s stored, knows whether a snapshot is due', (_, newest, due) =>
  expect(isDue(feed, newest && { readingKey: feed.readingKey, ...newest }, fetched)).toBe(due),
);

it('leaves out a row whose year is mistyped into the future, and takes its correction', () => {
  const mistyped = { ...stored, cases: [...stored.cases, { day: toDay('2031-01-31'), value: 100, days: 1 }] };
  expect(judge(mistyped)).toMatchObject({
    lastDate: '2021-01-30',
    changes: [],
    warnings: [{ kind: 'future', date: '2031-01-31' }],
  });
  const changes = bySeries((series) => [changeBetween(series, [], mistyped[series]).change]);
  const corrected = { observations: { ...stored, cases: steady(31) }, warnings: [] };
  expect(judgeRelease({ region: 'kent', feed }, fetched, corrected, { changes, newest: undefined }).status).toBe(
    'accepted',
  );
});
