import { toDate } from '../../src/base/dates.js';
import { mean } from '../../src/base/numbers.js';
import { noisyCounts } from '../../src/evaluation/simulated.js';
import { fit } from '../../src/fit.js';
import { resolveRegion } from '../../src/input/regions/resolve.js';
import { write } from './files.js';

/** Adds simulated admissions, a twentieth of the cases, and the beds that they fill: a quarter in the ICU for 20 days, the rest in wards for 6. */
export function withHospital(observations) {
  const draw = noisyCounts(7);
  const admissions = observations.cases.map((count) => ({ ...count, value: draw(count.value / 20) }));
  const filled = (share, stay) => {
    let occupied = share * stay * mean(admissions.slice(0, 7).map(({ value }) => value));
    return admissions.map((count) => {
      occupied += (1 - Math.exp(-1 / stay)) * (share * stay * count.value - occupied);
      return { ...count, value: Math.round(occupied) };
    });
  };
  return { ...observations, admissions, icu: filled(0.25, 20), ward: filled(0.75, 6) };
}

/** The counts as they stood on a day, if reports come five days late on average. */
export const knownOn = (counts, today) =>
  counts
    .filter(({ day }) => day <= today)
    .map((count) => ({
      ...count,
      value: Math.round(count.value * -Math.expm1(-(((today - count.day + 1) / 6) ** 1.5))),
    }));

/** Series of the same days, as a file with a column for each. */
export function tableOf(columns) {
  const series = Object.values(columns);
  const rows = series[0].map(({ day }, i) => [toDate(day), ...series.map((counts) => counts[i].value)]);
  return [['date', ...Object.keys(columns)], ...rows].map((row) => `${row.join()}\n`).join('');
}

/** The versions of each of the days, as a file with an as_of column. */
export function versionedFeed(counts, days) {
  const rows = days.flatMap((today) =>
    knownOn(counts, today).map(({ day, value }) => `${toDate(today)},${toDate(day)},${value}\n`),
  );
  return `as_of,date,new_cases\n${rows.join('')}`;
}

export const fitFeed = async (content, settings = {}, asOf?) =>
  fit(
    await resolveRegion({
      name: 'Test',
      population: 5e6,
      pathogen: 'covid-19',
      feed: write('fitted.csv', content),
      ...settings,
    }),
    {
      asOf,
    },
  );

export const estimateIn = ({ stages }, name) => stages.at(-1).estimates.find(({ parameter }) => parameter === name);

export const quantileIn = ({ forecast }, target, period, horizon, quantile = 0.5) =>
  forecast.find(
    (row) => row.target === target && row.period === period && row.horizon === horizon && row.quantile === quantile,
  )?.value;

export const kindsIn = ({ warnings }) => warnings.map(({ kind }) => kind);
