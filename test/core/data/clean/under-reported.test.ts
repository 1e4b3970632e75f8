import { describe, expect, it } from 'vitest';
import { addDays } from '../../../../src/base/dates.js';
import { range } from '../../../../src/base/numbers.js';
import { gap, write } from '../../../support/files.js';
import { estimateIn, fitFeed, quantileIn } from '../../../support/reports.js';

// A level of 1,000 admissions a week, to a Saturday. Each fault would pull the forecast far from that.

const LAST = '2024-01-06';
const ends = range(-29, 0).map((week) => addDays(LAST, 7 * week));
const level = (i) => 1000 + ((i * 37) % 60) - 30;
const fitted = (text, feed = {}, asOf = addDays(LAST, 4)) =>
  fitFeed('', { pathogen: 'influenza', feed: { source: write('weeks.csv', text), counts: 'weekly', ...feed } }, asOf);
const median = (result) => quantileIn(result, 'admissions', 'week', 2);
const told = ({ warnings }) =>
  warnings.filter(({ kind }) => !['assumed', 'stale'].includes(kind)).map(({ message }) => message);
const table = (header, rows) => `${header}\n${rows.flat(2).join('\n')}\n`;

/** Eight releases, each on the Wednesday after its last week. `count` is given a week's position and its age. */
const releases = (count = level) =>
  range(22, 29).map((last) => range(0, last).map((i) => `${addDays(ends[last], 4)},${ends[i]},${count(i, last - i)}`));
const versioned = (all) => table('as_of,date,admissions', all);
const dated = (release, date) => release.map((row) => date + row.slice(10));
const withLast = (release, value) => release.with(-1, release.at(-1).replace(/\d+$/, value));

describe('a release that is dated inside its last week', () => {
  const releasedOn = (date, value) =>
    versioned([...releases().slice(0, -1), withLast(dated(releases().at(-1), date), value)]);

  it('loses that week, with one warning', async () => {
    const result = await fitted(releasedOn(addDays(LAST, -2), 550));
    expect(gap(median(result), 1000)).toBeLessThan(0.2);
    expect(told(result)).toEqual([
      expect.stringContaining(`The 550 admissions of ${LAST} are left out: their release is of 2024-01-04`),
    ]);
  });

  it('keeps it when it is dated on its last day, or when told to', async () => {
    for (const result of [
      await fitted(releasedOn(LAST, 990)),
      await fitted(releasedOn(addDays(LAST, -2), 990), { incompleteDays: 0 }),
    ])
      expect([result.asOf, told(result)]).toEqual([LAST, []]);
  });
});

it.each([1, 0.008])('leaves out a first report that is always 0, at %d of that level', async (scale) => {
  const result = await fitted(versioned(releases((i, age) => (age ? Math.round(scale * level(i)) : 0))));
  expect(gap(median(result), 1000 * scale)).toBeLessThan(0.25);
  expect(told(result)).toEqual([
    expect.stringContaining('stay out of the fit: in this feed, under 30% of their reports'),
  ]);
});

describe('a column of the sites that report', () => {
  const share = (i) => [0.7, 0.55, 0.45][i - 27] ?? 0.96;
  const file = (name, written = (one) => Math.round(100 * one), of = share) =>
    table(
      `date,admissions,${name}`,
      ends.map((date, i) => `${date},${Math.round((level(i) * of(i)) / 0.96)},${written(of(i))}`),
    );

  it.each([
    ['percent_hospitals_reporting', undefined],
    ['Number of Facilities Reporting', (one) => Math.round(5000 * one)],
    ['% reporting', (one) => `${100 * one}%`],
    ['admissions_coverage', (one) => one],
  ])('scales the counts up, under "%s"', async (name, written) => {
    const result = await fitted(file(name, written));
    expect(gap(median(result), 1000)).toBeLessThan(0.15);
    expect(told(result)).toEqual([expect.stringMatching(/The 3 counts .* are scaled up.*fewer sites reported/)]);
  });

  it('may have any name that the feed gives, and leaves out a week that few reported', async () => {
    const result = await fitted(
      file('n', undefined, (i) => (i === 29 ? 0.1 : 0.96)),
      { columns: { reporting: 'n' } },
    );
    expect(told(result)).toEqual([expect.stringContaining(`admissions of ${LAST} are left out: "n" shows`)]);
  });

  it.each(['vaccine_coverage', 'hospitals_reporting_shortages', 'percent_hospitals_not_reporting'])(
    'is not "%s"',
    async (name) => expect(told(await fitted(file(name))).join()).not.toContain('fewer sites'),
  );

  it('is not added to what the nowcast expects of the same late sites', async () => {
    const rows = releases((i, age) => `${Math.round(level(i) * (age ? 1 : 0.75))},${age ? 96 : 72}`);
    expect(gap(median(await fitted(table('as_of,date,admissions,percent_reporting', rows))), 1000)).toBeLessThan(0.15);
  });
});

it('takes absent weeks as unknown, and reads the growth across them', async () => {
  const rows = ends.map((date, i) => `${date},${Math.round(level(i) * 0.02 * 1.2 ** Math.max(i - 8, 0))}`);
  const result = await fitted(table('date,admissions', rows.toSpliced(23, 6)));
  expect(estimateIn(result, 'growthRate').value).toBeCloseTo(Math.log(1.2) / 7, 2);
  expect(estimateIn(result, 'chanceGrowing').value).toBeGreaterThan(0.75);
  expect(told(result).join()).toContain('No admissions are known for the 42 day(s)');
});

describe('a place that joins a sum', () => {
  const joined = (first) =>
    table(
      'date,place,admissions',
      ends.map((date, i) => [`${date},Alder,${level(i)}`, i < 27 ? [] : `${date},Cedar,${i > 27 ? 1000 : first}`]),
    );

  it('is named, and is no growth', async () => {
    const result = await fitted(joined(1000), { place: 'all' });
    expect(gap(median(result), 2000)).toBeLessThan(0.2);
    expect(told(result)).toEqual([
      expect.stringContaining('"Cedar" joined the sum only on 2023-12-23, with 50% of it'),
    ]);
  });

  it('is the epidemic arriving, if it begins with a few', async () =>
    expect(told(await fitted(joined(3), { place: 'all' })).join()).not.toContain('Cedar'));
});

it('withdraws a value that a later version blanks, and still replays the day before', async () => {
  const text = versioned(releases((i, age) => (i === 27 ? [level(i), 1500, 'NA'][age] : level(i))));
  expect(told(await fitted(text))).toContain(
    'The version of 2024-01-10 has a blank for the admissions of 2023-12-23, so the earlier 1,500 is withdrawn.',
  );
  expect(told(await fitted(text)).join()).toContain('No admissions are known for the 7 day(s) to 2023-12-23');
  expect(told(await fitted(text, {}, '2024-01-03')).join()).not.toContain('No admissions are known');
});

describe('a version that repeats an older one', () => {
  const all = releases((i, age) => Math.round(level(i) * (age ? 1 : 0.8)));

  it('changes nothing, and is named', async () => {
    const result = await fitted(versioned([...all, dated(all[4], '2024-01-11')]), {}, '2024-01-11');
    expect(result.forecast).toEqual((await fitted(versioned(all), {}, '2024-01-11')).forecast);
    expect(told(result)).toContainEqual(expect.stringContaining('2024-01-11 is a copy of that of 2023-12-20'));
  });

  it('stands, where a log of changes only takes back a few', async () => {
    const log = [all[0], ...all.slice(1).map((release) => release.slice(-3))];
    expect(told(await fitted(versioned([...log, dated(log[4], '2024-01-11')]), {}, '2024-01-11')).join()).not.toContain(
      'copy',
    );
  });
});

it.each([14, 28])('forecasts from totals of %i days what it does from the same level by the week', async (days) => {
  const everySo = (length) => {
    const rows = range(1 - 560 / length, 0).map(
      (i) => `${addDays(LAST, length * i)},${100 * length + ((i * 37) % 20)}`,
    );
    return fitFeed(table('date,new_cases', rows), {}, LAST);
  };
  const [result, weekly] = [await everySo(days), await everySo(7)];
  expect(gap(quantileIn(result, 'cases', 'week', 1), 700)).toBeLessThan(0.05);
  for (const week of [2, 4])
    expect(gap(quantileIn(result, 'cases', 'week', week), quantileIn(weekly, 'cases', 'week', week))).toBeLessThan(
      0.05,
    );
});
