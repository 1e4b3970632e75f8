import { join } from 'node:path';
import { toDay } from '../../base/dates.js';
import { mean, median } from '../../base/numbers.js';
import { MEDIAN } from '../../core/forecast/quantiles.js';
import { score } from '../../core/forecast/scores.js';
import { parseRegion } from '../../core/region/schema.js';
import { refit } from '../../core/steps/refit.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import type { Draft } from '../../input/regions/files.js';
import { readFeeds } from '../../input/regions/load.js';

import { draftOf, overridden } from '../../input/regions/resolve.js';
import { type Figure, Figures } from './figure.js';

const PERIODS = [
  ['2020-06-01', '2021-12-31'],
  ['2022-01-01', '2023-10-20'],
];

/** Forecasts of São Paulo's ICU patients, made every second week with the default settings, against SEADE's counts. */
export async function icuCheck(folder: string): Promise<Figure[]> {
  const region = parseRegion(
    overridden((await draftOf('sao-paulo')) as Draft, { data: join(folder, 'sao-paulo/sp.csv') }),
  );
  const { observations } = await readFeeds(region);
  const table = await readSmallTable(join(folder, 'sao-paulo/plano_sp_leitos_internacoes.state-rows.csv'));
  const [date, patients] = [table.column('datahora'), table.column('pacientes_uti_ultimo_dia')];
  const seen = new Map(table.rows.map((row) => [toDay(row.cells[date]), table.number(row, patients, true)]));
  const figures = new Figures('ICU beds in São Paulo', null);
  for (const [from, to] of PERIODS) {
    const forecasts: { asOf: number; quantiles: number[][] }[] = [];
    for (let asOf = toDay(from); asOf <= toDay(to); asOf += 14) {
      const band = refit({ region, asOf, observations }).forecast.bands.find(({ target }) => target === 'icu');
      if (band) forecasts.push({ asOf, quantiles: band.quantiles });
    }
    for (const days of [1, 28]) {
      const pairs = forecasts
        .map(({ asOf, quantiles }) => ({ row: quantiles[days - 1], observed: seen.get(asOf + days) ?? NaN }))
        .filter(({ observed }) => observed > 0);
      const label = `${from.slice(0, 7)} to ${to.slice(0, 7)}, ${days} day(s) ahead`;
      const ratios = pairs.map(({ row, observed }) => row[MEDIAN] / observed);
      const covered = Math.round(100 * mean(pairs.map(({ row, observed }) => Number(score(row, observed).covered95))));
      figures.add(
        `median error, %, ${label}`,
        null,
        100 * median(ratios.map((ratio) => Math.abs(ratio - 1))),
        `${pairs.length} forecasts; median ratio to the count ${median(ratios).toFixed(2)}; 95% interval covers ${covered}%.`,
      );
    }
  }
  return figures.all;
}
