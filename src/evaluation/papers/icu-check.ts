import { join } from 'node:path';
import { toDate, toDay } from '../../base/dates.js';
import { mean, median, range } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import { BEDS } from '../../core/future/clinical/beds.js';
import { parseRegion } from '../../core/region/schema.js';
import { knownOn } from '../../core/run/known.js';
import { refit } from '../../core/run/refit.js';
import { startOfRun } from '../../core/run/start.js';
import { valuesBetween } from '../../core/series/counts.js';
import { MEDIAN } from '../../core/statistics/quantiles.js';
import { score } from '../../core/statistics/scores.js';
import type { Draft } from '../../input/regions/files.js';
import { draftOf, overridden } from '../../input/regions/resolve.js';
import { readFeeds } from '../../input/regions/source.js';
import { type Figure, Figures } from './figure.js';

const [FROM, TO] = ['2020-06-15', '2023-09-18'].map(toDay);

/** Forecasts of São Paulo's beds, made every second week, against SEADE's counts: with those counts so far, and without. */
export async function icuCheck(folder: string): Promise<Figure[]> {
  const sources = {
    data: join(folder, 'sao-paulo/sp.csv'),
    hospital: join(folder, 'sao-paulo/plano_sp_leitos_internacoes.state-rows.csv'),
  };
  const region = parseRegion(overridden((await draftOf('sao-paulo')) as Draft, sources));
  const known = await knownOn(region, await readFeeds(region));
  const all = known.observations;
  const figures = new Figures('Beds in São Paulo', null);
  const ways = { counted: all, assumed: { ...all, admissions: [], ward: [], icu: [] } };
  for (const [way, observations] of Object.entries(ways)) {
    const runs = range(0, (TO - FROM) / 14)
      .map((i) => FROM + 14 * i)
      .map((asOf) => ({
        asOf,
        forecasts: refit(startOfRun(region, { ...known, observations }, toDate(asOf)).input).forecast.forecasts,
      }));
    for (const bed of BEDS)
      for (const days of [7, 28]) {
        const pairs = runs.flatMap(({ asOf, forecasts }) => {
          const row = forecasts.find(({ target }) => target === bed)?.quantiles[days - 1];
          const [now, observed] = [asOf, asOf + days].map((day) => valuesBetween(all[bed], day, day)[0]);
          return row && now && observed ? { row, now, observed } : [];
        });
        const [ours, flat] = [pairs.map(({ row }) => row[MEDIAN]), pairs.map(({ now }) => now)].map((values) =>
          values.map((value, i) => Math.abs(Math.log(value / pairs[i].observed))),
        );
        const covered = mean(pairs.map(({ row, observed }) => Number(score(row, observed).covered95)));
        figures.add(
          `median error, %, ${bed}, ${way}, ${days} days ahead`,
          null,
          100 * Math.expm1(median(ours)),
          `${pairs.length} forecasts; ${(mean(ours) / mean(flat)).toFixed(2)} of the error of "as today"; 95% interval covers ${percent(covered)}.`,
        );
      }
  }
  return figures.all;
}
