import { expect, it } from 'vitest';
import { caveatsOf } from '../../../../src/core/publish/hub/caveats.js';
import { sundayTasks } from '../../../support/weekly.js';
import { partOf, roundIn, roundWith } from './support.js';

const round = roundWith({ location: { optional: ['01', '02'] }, horizon: { optional: [0, 1, 2, 3] } });
const caveats = (places, today = '2024-01-10') => caveatsOf(round, [partOf(round, places)], today);
const both = (first = {}) => ({ '01': first, '02': {} });

it('has nothing to say of a whole and timely submission', () => expect(caveats(both())).toEqual([]));

it.each([
  ['old data', both({ dataEnd: '2023-12-23' }), undefined, /up to 2024-01-06, .* end on 2023-12-23 in 01 \(r01\)\./],
  ['a fallback', both({ isFallback: true }), undefined, /fallback .* in 01 \(r01\)\./],
  ['a missing place', { '01': {} }, undefined, /no forecast for 1 of the hub's 2 locations: 02\./],
  [
    'hindsight',
    both({ fetchedOn: '2024-01-11' }),
    '2024-01-11',
    /retrospective.*deadline was 2024-01-10.* in 01 \(r01\)/,
  ],
  ['a missed deadline', both(), '2024-01-11', /^The deadline of this round, 2024-01-10, has passed/],
  ['a round that is not open yet', both(), '2024-01-06', /only from 2024-01-07 on/],
])('tells of %s', (_, places, today, expected) =>
  expect(caveats(places, today)).toEqual([expect.stringMatching(expected)]),
);

it('names each target, output, horizon and age group that is left out', () => {
  const sunday = roundIn(sundayTasks(['2024-01-07'], ['01']), '2024-01-07');
  expect(caveatsOf(sunday, [partOf(sunday, undefined, { stated: -1 })], '2024-01-10')).toEqual([
    'The hub also takes these, which are left out: "inc hosp" for horizon 0, 6 to 29; "inc hosp" for age_group 0-4, 65-130; "inc hosp" as sample; "cum hosp" as sample.',
  ]);
});
