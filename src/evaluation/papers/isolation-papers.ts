import { addDays } from '../../base/dates.js';
import { packagePath } from '../../base/package.js';
import { buildIsolationRelease } from '../../core/models/two-ages/isolation-release.js';
import type { IsolationReleaseRegion } from '../../core/models/two-ages/settings.js';
import { parseRegion } from '../../core/region/schema.js';
import { type SimulatedDay, simulate } from '../../core/region/simulate.js';
import type { ByAge } from '../../core/settings/fields.js';
import { type Draft, readSettings } from '../../input/regions/files.js';
import { type Figure, Figures } from './figure.js';

const dayOf = (day: number): string => addDays('2020-02-26', day);

/** For each of three rates: the rate, Ω and Π. */
type Table = [rate: number, cases: number, deaths: number][];

const TABLE_3: Table = [
  [0.015, 1_449_200, 53_500],
  [0.035, 730_200, 40_200],
  [0.1, 124_000, 10_770],
];
const TABLE_4: Table = [
  [0.015, 1_617_200, 49_650],
  [0.035, 1_431_200, 31_140],
  [0.1, 1_243_400, 13_890],
];
const RELEASE_TABLES: [table: number, releaseDay: number, Table][] = [
  [
    5,
    56,
    [
      [0.015, 1_493_300, 51_555],
      [0.035, 2_023_700, 68_760],
      [0.1, 2_302_000, 77_320],
    ],
  ],
  [
    6,
    49,
    [
      [0.015, 1_505_800, 51_950],
      [0.035, 2_028_700, 68_910],
      [0.1, 2_303_300, 77_390],
    ],
  ],
  [
    7,
    63,
    [
      [0.015, 1_481_000, 51_145],
      [0.035, 2_017_000, 68_640],
      [0.1, 2_297_000, 77_240],
    ],
  ],
];

function addTotals(
  figures: Figures,
  label: string,
  last: SimulatedDay | undefined,
  cases: number,
  deaths: number,
  note = '',
  tolerance?: number,
): void {
  figures.add(`Ω, ${label}`, cases, last?.cases_cumulative ?? NaN, note, tolerance);
  figures.add(`Π, ${label}`, deaths, last?.deaths_cumulative ?? NaN, '', tolerance);
}

function ratesPaper(file: Draft): Figure[] {
  const run = (isolating: ByAge, days: number, releaseRates: object[] = []): SimulatedDay[] =>
    simulate(parseRegion({ ...file, isolationRates: [{ date: dayOf(27), rate: isolating }], releaseRates }), days);
  const figures = new Figures('Isolation at rates', 0.01);
  const natural = run([0, 0], 140);
  figures.add('R0', 6.915, natural[0].r_effective);
  figures.peak('D2', natural, 'severe', 758_200, 72);
  addTotals(figures, 'day 140', natural.at(-1), 2_361_000, 78_650);
  figures.add(
    'Ω_y, η2 = 0.035',
    327_000,
    run([0.035, 0.035], 140)[140].compartments.cases_young,
    'Misprinted as 0.372 million.',
  );
  figures.add('Π_o, η2 = 0.01', 45_140, run([0.01, 0.01], 140)[140].compartments.deaths_elder, 'Misprinted as 55,140.');
  for (const [rate, cases, deaths] of TABLE_3)
    addTotals(figures, `Table 3, η2y = ${rate}`, run([rate, 0.01], 140).at(-1), cases, deaths);
  for (const [rate, cases, deaths] of TABLE_4)
    addTotals(figures, `Table 4, η2o = ${rate}`, run([0.01, rate], 140).at(-1), cases, deaths);
  for (const [table, day, rows] of RELEASE_TABLES) {
    rows.forEach(([rate, cases, deaths], i) => {
      const note = table > 5 && i === 0 ? "Its caption should read as Table 5's." : '';
      addTotals(
        figures,
        `Table ${table}, η3 = ${rate}`,
        run([0.035, 0.035], 360, [{ date: dayOf(day), rate }]).at(-1),
        cases,
        deaths,
        note,
      );
    });
  }
  const model = buildIsolationRelease(parseRegion(file) as IsolationReleaseRegion, {}, { start: 0, until: 0 });
  for (const [release, published] of [
    [0.005, 0.84],
    [0.035, 3.39],
    [0.1, 5.07],
  ]) {
    figures.add(
      `R_r, η2 = 0.035, η3 = ${release}`,
      published,
      model.reducedReproduction([0.035, 0.035], [release, release]),
    );
  }
  return figures.all;
}

function pulsePaper(file: Draft): Figure[] {
  const figures = new Figures('Isolation in pulses', 0.015);
  const run = (share: number): SimulatedDay[] =>
    simulate(parseRegion({ ...file, isolation: { date: dayOf(27), share } }), 250);
  figures.add(
    'R0',
    6.8,
    run(0)[0].r_effective,
    'Its parameter table is not in the supplement, so ours is inferred.',
    null,
  );
  for (const [k, cases, deaths] of [
    [0, 1_940_000, 74_400],
    [0.5, 938_000, 36_200],
    [0.6, 720_000, 27_926],
    [0.7, 482_000, 18_838],
    [0.8, 187_000, 7203],
  ]) {
    addTotals(figures, `day 250, k = ${k}`, run(k).at(-1), cases, deaths, '', k === 0.8 ? 0.05 : undefined);
  }
  return figures.all;
}

export async function isolationSimulations(): Promise<Figure[]> {
  const [rates, pulses] = await Promise.all(
    ['rates', 'pulses'].map((name) => readSettings(packagePath(`examples/papers/sao-paulo-${name}.yaml`))),
  );
  return [...ratesPaper(rates), ...pulsePaper(pulses)];
}
