import { writeFileSync } from 'node:fs';
import { toCsv } from '../src/base/csv.js';
import { toDate, toDay, weekday } from '../src/base/dates.js';
import { range, roundTo, sum } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import type { Modelled } from '../src/core/models/dynamics/model.js';
import { CLASSES } from '../src/core/models/percolation/parameters.js';
import { parseRegion } from '../src/core/region/schema.js';
import { simulate } from '../src/core/region/simulate.js';
import {
  firstReported,
  noisyCounts,
  simulateOutbreak,
  simulateSeasons,
  WEEKDAY_FACTORS,
} from '../src/evaluation/simulated.js';
import { ALL_PLACES } from '../src/input/feeds/rows/places.js';
import { readSettings } from '../src/input/regions/files.js';
import { resolveRegion } from '../src/input/regions/resolve.js';

// Writes the simulated samples in examples/, the same on every run: node dist/scripts/make-samples.js

function write(path: string, rows: object[]): void {
  writeFileSync(packagePath('examples', path), toCsv(rows));
}

async function demo(): Promise<void> {
  const region = parseRegion({
    ...(await readSettings(packagePath('examples/demo/region.yaml'))),
    parameters: { transmission: 0.6, elderMortality: 0.008 },
    isolation: { date: '2024-02-12', share: 0.5 },
    protection: [
      { date: '2024-02-26', factor: 0.4 },
      { date: '2024-05-10', factor: 0.75 },
    ],
  });
  const days = simulate(region, 145);
  const draw = noisyCounts(1);
  // A milder weekday pattern than most real feeds have.
  const report = (date: string, expected: number): number =>
    draw((expected * (1 + WEEKDAY_FACTORS[weekday(toDay(date))])) / 2);
  write(
    'demo/simulated-cases.csv',
    days.map(({ date, cases, deaths }) => ({ date, new_cases: report(date, cases), new_deaths: report(date, deaths) })),
  );
  write(
    'demo/simulated-isolation.csv',
    days.slice(7).map(({ date }) => ({
      date,
      isolation: roundTo((date < '2024-02-12' ? 0.2 : 0.5) + (draw(1000) - 1000) / 8000, 2),
    })),
  );
}

async function city(): Promise<void> {
  const ages = range(0, CLASSES - 1).map((age) => 5 * age);
  const bell = (distance: number, width: number): number => Math.exp(-((distance / width) ** 2));
  const people = ages.map((age) => Math.round(380_000 / (1 + Math.exp((age - 70) / 7))));
  write(
    'percolation/simulated-ages.csv',
    ages.map((age, i) => ({
      age,
      population: people[i],
      symptomatic: roundTo(0.3 + age / 220, 2),
      hospitalised_percent: roundTo(0.15 * Math.exp(age / 18), 2),
      icu_percent: Math.round(25 + age / 4),
      ward_fatality: roundTo(0.01 * Math.exp(age / 24), 3),
      icu_fatality: roundTo(0.12 + age / 160, 2),
    })),
  );
  const settings: Record<string, (a: number, b: number) => number> = {
    home: (a, b) => 0.55 * bell(a - b, 8) + 0.4 * bell(Math.abs(a - b) - 28, 8),
    work: (a, b) => 0.9 * bell(a - 40, 20) * bell(b - 40, 20),
    school: (a, b) => 6 * bell(a - 10, 9) * bell(b - 10, 9) * bell(a - b, 6),
    other: (a, b) => 0.7 * bell(a - b, 15) + 0.12,
  };
  for (const [setting, affinity] of Object.entries(settings)) {
    const row = (a: number): object =>
      Object.fromEntries(ages.map((b, j) => [`to_${b}`, roundTo((affinity(a, b) * people[j]) / people[0], 4)]));
    write(
      `percolation/simulated-contacts-${setting}.csv`,
      ages.map((age) => ({ age, ...row(age) })),
    );
  }
  const days = simulate(await resolveRegion(packagePath('examples/percolation/region.yaml')), 195);
  const draw = noisyCounts(2);
  const weeks = days.filter(({ day, date }) => day > 30 && weekday(toDay(date)) === 0);
  const week = (last: number, series: Modelled): number =>
    sum(days.slice(last - 6, last + 1).map((one) => draw(one[series])));
  write(
    'percolation/simulated-weeks.csv',
    weeks.map(({ day, date }) => ({
      week_ending: date,
      weekly_cases: week(day, 'cases'),
      weekly_deaths: week(day, 'deaths'),
    })),
  );
}

const PLACES = { North: 5.2e6, Hills: 0.9e6, Coast: 8.4e6, West: 2.1e6, Capital: 12.5e6, Islands: 0.4e6 };

/** Weekly admissions and ICU beds as six releases had them, each row written when it was new or revised. */
function winter(): void {
  const lastDay = toDay('2024-02-10');
  const places = Object.entries(PLACES).map(([name, population]) => ({
    name: `Simulated ${name}`,
    code: `SIM-${name[0]}${name[1].toUpperCase()}`,
    population,
  }));
  const all = simulateSeasons({ seed: 4, lastDay, weeks: 128, populations: Object.values(PLACES) });
  const draw = noisyCounts(3);
  const country = { name: 'Simulated Country', code: ALL_PLACES, population: sum(Object.values(PLACES)) };
  write('demo/simulated-places.csv', [...places, country]);
  const rows = all.flatMap((counts, at) => {
    const icu = counts.map(({ value }, i) => draw(0.1 * (value + (counts[i - 1]?.value ?? value))));
    return range(-6, 0).flatMap((release) => {
      const last = lastDay + 7 * release;
      return firstReported(counts, last).flatMap(({ day, value }, i) =>
        release > -6 && day < last - 14
          ? []
          : {
              as_of: toDate(last + 4),
              date: toDate(day),
              location: places[at].code,
              new_admissions: value,
              icu_patients: icu[i],
            },
      );
    });
  });
  write('demo/simulated-admissions.csv', rows);
  const corner = (x: number, y: number): number[] => [
    roundTo(x + 0.2 * Math.sin(5 * x + 3 * y), 2),
    roundTo(0.8 * y + 0.15 * Math.cos(4 * x + y), 2),
  ];
  const features = places.map(({ code }, i) => {
    const [x, y] = [i % 3, 1 - Math.floor(i / 3)];
    const ring = [0, 1, 2, 3, 4, 5, 6, 7, 0].map((step) =>
      corner(x + [0, 0.5, 1, 1, 1, 0.5, 0, 0][step], y + [0, 0, 0, 0.5, 1, 1, 1, 0.5][step]),
    );
    return { type: 'Feature', properties: { code }, geometry: { type: 'Polygon', coordinates: [ring] } };
  });
  writeFileSync(
    packagePath('examples/demo/simulated-map.geojson'),
    `${JSON.stringify({ type: 'FeatureCollection', features })}\n`,
  );
}

/** One county's weekly admissions, over five winters and the start of a sixth. */
function tutorial(): void {
  const [counts] = simulateSeasons({ seed: 1, lastDay: toDay('2025-01-04'), weeks: 283, populations: [3e6] });
  write(
    'tutorial/simulated-admissions.csv',
    counts.map(({ day, value }) => ({ week_ending: toDate(day), new_admissions: value })),
  );
}

/** An outbreak like Ebola's that is brought under control, and much later a few more cases. */
function outbreak(): void {
  const cases = simulateOutbreak({
    seed: 4,
    days: 280,
    r: (day) => (day < 50 ? 2.2 : 0.3),
    generation: { mean: 15.3, sd: 9.3 },
    dispersion: 0.5,
    imported: { 0: 4, 2: 3, 5: 3, 265: 2 },
  });
  write(
    'outbreak/simulated-cases.csv',
    cases.map((count, day) => ({ date: toDate(toDay('2024-03-03') + day), new_cases: count })),
  );
}

winter();
outbreak();
await demo();
await city();
tutorial();
