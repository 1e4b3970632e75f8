import { expect, it } from 'vitest';
import { newsOfFailure, newsOfRun } from '../../../src/core/steps/news.js';

const calm = { asOf: '2021-03-20', flags: [], overflows: [], earlierOverflows: [], notices: [], quarantines: [] };
const texts = (change) => newsOfRun({ ...calm, ...change }).map(({ text }) => text);
const icu = (chance) => ({ bed: 'icu', capacity: 1200, chance, likelyDate: null });
const quarantine = { role: 'data', snapshot: 'a', cause: 'It is empty.' };

it('tells of recent flags, not of history', () =>
  expect(
    texts({ flags: ['2021-03-06', '2021-03-07'].map((flaggedOn) => ({ flaggedOn, explanation: flaggedOn })) }),
  ).toEqual(['2021-03-07']));

it('tells of an overflow when it becomes likely', () => {
  expect(texts({ overflows: [icu(0.5)], earlierOverflows: [icu(0.4)] })).toEqual([
    'ICU demand is likely (50%) to pass the 1,200 beds.',
  ]);
  expect([texts({ overflows: [icu(0.4)] }), texts({ overflows: [icu(0.9)], earlierOverflows: [icu(0.6)] })]).toEqual([
    [],
    [],
  ]);
});

it('tells of a failure once: as its quarantine, if that is the cause', () => {
  const kinds = (cause) => newsOfFailure(cause, '2021-03-20', [quarantine]).map(({ kind }) => kind);
  expect([kinds('The data feed is in quarantine. It is empty.'), kinds('HTTP 404.')]).toEqual([
    ['quarantine'],
    ['quarantine', 'failed_run'],
  ]);
});
