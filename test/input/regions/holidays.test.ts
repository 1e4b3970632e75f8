import { expect, it } from 'vitest';
import { toDate, toDay } from '../../../src/base/dates.js';
import { breaksOf } from '../../../src/core/data/clean/holidays.js';
import { parseRegion } from '../../../src/core/region/schema.js';
import { noObservations } from '../../../src/core/series/counts.js';
import { simulateReports } from '../../../src/evaluation/simulated.js';
import { holidaysOf } from '../../../src/input/regions/holidays.js';
import { estimateIn, fitFeed, kindsIn, quantileIn, tableOf } from '../../support/reports.js';

const easter = toDay('2021-04-04');
const { cases } = simulateReports({ seed: 1, days: 96, level: 800, r: () => 1 });
const dipped = cases.map((count) => ({
  ...count,
  value: Math.round(count.value * (count.day >= easter - 2 ? 0.55 : 1)),
}));
const namesIn = async (country) =>
  (await holidaysOf(parseRegion({ name: 'T', population: 1e6, country }), { ...noObservations(), cases })).holidays.map(
    ({ day }) => toDate(day),
  );

it("knows a country's holidays, and a state's", async () => {
  expect(await namesIn('de')).toEqual(expect.arrayContaining(['2021-04-02', '2021-04-05', '2021-12-25']));
  expect(await namesIn('DE')).not.toContain('2021-01-06');
  expect(await namesIn('DE-BY')).toContain('2021-01-06');
  expect(await namesIn('UK')).toEqual(await namesIn('GB'));
});

it('joins a holiday to the weekend and the catch-up after it', () => {
  const [only, ...others] = breaksOf([
    { day: easter + 1, name: 'Monday' },
    { day: easter - 2, name: 'Friday' },
  ]);
  expect([toDate(only.from), toDate(only.to), only.names, others]).toEqual([
    '2021-04-02',
    '2021-04-07',
    ['Friday', 'Monday'],
    [],
  ]);
});

it.each([{ country: 'DE' }, { holidays: [{ from: '2021-04-02', to: '2021-04-05' }] }])(
  'discounts a dip under %j, and says so',
  async (settings) => {
    const [plain, told] = [
      await fitFeed(tableOf({ new_cases: dipped })),
      await fitFeed(tableOf({ new_cases: dipped }), settings),
    ];
    expect(quantileIn(plain, 'cases', 'week', 3)).toBeLessThan(0.65 * 5600);
    // Its days are doubted, and not left out, since a true fall may begin on a holiday.
    expect(5600 - quantileIn(told, 'cases', 'week', 3)).toBeLessThan(
      (5600 - quantileIn(plain, 'cases', 'week', 3)) / 3,
    );
    expect(estimateIn(told, 'rt').value).toBeGreaterThan(0.95);
    expect([plain, told].map((result) => kindsIn(result).includes('holiday'))).toEqual([false, true]);
  },
);

it('refuses what is no country, and warns of one that has no calendar', async () => {
  expect(() => parseRegion({ name: 'T', population: 1e6, country: 'Germany' })).toThrow(/"country".*ISO 3166/);
  expect((await fitFeed(tableOf({ new_cases: cases }), { country: 'DE-XX' })).warnings[0].message).toContain(
    'No calendar is known for DE-XX',
  );
});
