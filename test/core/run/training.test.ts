import { expect, it } from 'vitest';
import { toDay } from '../../../src/base/dates.js';
import { range, sum } from '../../../src/base/numbers.js';
import { sampleOf } from '../../../src/core/future/members/panel/places.js';
import { lastNewsDay, trainingStep } from '../../../src/core/run/training.js';
import { cumulative } from '../../../src/core/series/counts.js';
import { seasons } from '../../support/weekly.js';

const day = toDay('2023-12-09');
const upTo = (counts, last) => counts.filter((count) => count.day <= last);
const peers = seasons().map((counts) => ({
  versions: [14, 7, 0].map((back) => ({ published: day - back + 4, counts: upTo(counts, day - back) })),
}));
const trained = (all) => trainingStep('admissions', all, day + 5);
const spoilt = ({ versions }, spoil) => ({
  versions: versions.with(-1, { ...versions[2], counts: spoil(versions[2].counts) }),
});
const without = trained(peers.slice(0, 6));

it.each([
  ['a history that is scaled up', (counts) => counts.map((count) => ({ ...count, value: 3 * count.value }))],
  ['a history that is zeroed', (counts) => counts.map((count) => ({ ...count, value: 0 }))],
  ['a history that is cut short', (counts) => counts.slice(-10)],
  ['running totals', (counts) => cumulative(counts).map(({ day, total }) => ({ day, value: total, days: 7 }))],
  ['a leap', (counts) => counts.with(-1, { ...counts.at(-1), value: 1000 * counts.at(-1).value })],
])('learns nothing from places with %s', (_, spoil) =>
  expect(trained(peers.map((peer, i) => (i < 6 ? peer : spoilt(peer, spoil))))).toEqual(without),
);

it('goes by the verdict on a stored region, where there is one', () => {
  expect(trained(peers.map((peer, i) => ({ ...peer, isAccepted: i < 6 })))).toEqual(without);
  const doubled = peers.map((peer) =>
    spoilt(peer, (counts) => counts.map((count) => ({ ...count, value: 2 * count.value }))),
  );
  expect(trained(doubled.map((peer) => ({ ...peer, isAccepted: true }))).model.places).toBe(10);
});

it('gives all replays between two pieces of news the same day to train on', () =>
  expect(range(-8, 5).map((later) => lastNewsDay(without, day + later) - day)).toEqual([
    -10, -7, -7, -7, -7, -3, -3, -3, 0, 0, 0, 0, 4, 4,
  ]));

it('samples very many places: all of the largest, some of every size, and not their total', () => {
  const places = range(1, 5570).map((size) => ({ size, tie: '' }));
  const sizes = sampleOf([...places, { size: sum(places.map(({ size }) => size)), tie: '' }]).map(({ size }) => size);
  expect([new Set(sizes).size, sizes[0], sizes[99], sizes.at(-1) < 30]).toEqual([400, 5570, 5471, true]);
});
