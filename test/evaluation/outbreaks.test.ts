import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { mean, quantileOfSorted, range, sum } from '../../src/base/numbers.js';
import { withPathogenDefaults } from '../../src/core/region/defaults.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { refit } from '../../src/core/run/refit.js';
import { startOfRun } from '../../src/core/run/start.js';
import { onTheirDates } from '../../src/core/series/counts.js';
import { bySeries } from '../../src/core/series/names.js';
import { weekEnding, weeksOf } from '../../src/core/series/weeks.js';
import { LEVELS, MEDIAN } from '../../src/core/statistics/quantiles.js';
import { score } from '../../src/core/statistics/scores.js';
import { weeklyForecastOf } from '../../src/evaluation/backtest/replay.js';
import { parseCsv } from '../support/cli.js';
import { realText, withRealData } from '../support/files.js';

/** The last week again, off by the last 26 changes over as many weeks and by three assumed ones, in either direction. */
function flatQuantiles(weeks, ahead) {
  const logs = weeks.map(Math.log1p);
  const changes = logs.slice(ahead).map((log, i) => log - logs[i]);
  const sizes = [...changes.slice(-26), ...[0.15, 0.4, 0.9].map((size) => size * Math.sqrt(ahead))];
  const sorted = Float64Array.from([...sizes, ...sizes.map((size) => -size)]).sort();
  return LEVELS.map((level) => Math.max(Math.expm1(logs.at(-1) + quantileOfSorted(sorted, level)), 0));
}

function replay({ file, cadence, population, replayDates, generationDays, latentDays, immunityDays, seasonal }) {
  const days = cadence === 'weekly' ? 7 : 1;
  const counts = parseCsv(realText(`outbreaks/${file}`)).map(({ date, cases }) => ({
    day: toDay(date),
    value: Number(cases),
    days,
  }));
  const pathogen = { generationDays, latentDays, immunityDays, seasonal };
  const region = withPathogenDefaults(parseRegion({ name: 'T', population, pathogen }));
  return replayDates.map(toDay).flatMap((asOf, round) => {
    const observations = bySeries((name) => (name === 'cases' ? counts : []));
    const band = weeklyForecastOf(
      refit(startOfRun(region, { observations, holidays: [], history: {}, warnings: [] }, toDate(asOf)).input),
      'cases',
    );
    const past = weeksOf(onTheirDates(counts), Math.min(counts[0].day + 7 - days, asOf), asOf).map(
      ({ end }) => weekEnding(onTheirDates(counts), end).total,
    );
    return range(1, 4).map((ahead) => {
      const [quantiles, seen] = [band.quantiles[ahead - 1], weekEnding(onTheirDates(counts), asOf + 7 * ahead).total];
      return {
        ...score(quantiles, seen),
        flat: score(flatQuantiles(past, ahead), seen).wisLog,
        isEarly: round < 4 && !seasonal,
        overshoot: ahead === 4 && days === 1 ? [Math.log1p(quantiles[MEDIAN]) - Math.log1p(seen)] : [],
      };
    });
  });
}

withRealData('twelve real outbreaks, from their first cases', () => {
  it.runIf(process.env.EPIREFIT_ALL_SEASONS)(
    'are forecast better than by a flat line, with no rebound',
    () => {
      const outbreaks = JSON.parse(realText('outbreaks/index.json')).map(replay);
      const all = outbreaks.flat();
      const overFlat = (own) => sum(own.map(({ wisLog }) => wisLog)) / sum(own.map(({ flat }) => flat));
      const coverage = (own) => mean(own.map(({ covered95 }) => Number(covered95)));
      expect(overFlat(all)).toBeLessThan(0.84);
      expect(Math.max(...outbreaks.map(overFlat))).toBeLessThan(1.2);
      expect(coverage(all)).toBeGreaterThan(0.9);
      expect(coverage(all)).toBeLessThan(0.985);
      expect(coverage(all.filter(({ isEarly }) => isEarly))).toBeGreaterThan(0.85);
      expect(Math.abs(mean(all.flatMap(({ overshoot }) => overshoot)))).toBeLessThan(Math.log(1.4));
    },
    600_000,
  );
});
