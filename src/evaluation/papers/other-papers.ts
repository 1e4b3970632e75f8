import { join } from 'node:path';
import { toDay } from '../../base/dates.js';
import { median } from '../../base/numbers.js';
import { packagePath } from '../../base/package.js';
import { type StageResult, valuesOf } from '../../core/models/fit/stage.js';
import type { PercolationRegion } from '../../core/models/percolation/settings.js';
import { WeeklyTarget } from '../../core/models/percolation/stages.js';
import { fitAllStages } from '../../core/past/stages.js';
import { feedsOf } from '../../core/region/feeds.js';
import { parseRegion } from '../../core/region/schema.js';
import { inputOfCounts } from '../../core/run/start.js';
import { everyPlace } from '../../input/regions/every-place.js';
import { type Draft, readSettings } from '../../input/regions/files.js';
import { openRegionFeed } from '../../input/regions/load.js';
import { Populations } from '../../input/regions/populations.js';
import { anchored } from '../../input/regions/resolve.js';
import { readNewest } from '../../input/regions/source.js';
import { type Figure, Figures } from './figure.js';

/** Why each region has no converged fit, as one line for each reason. */
function reasons(failures: readonly [name: string, reason: string][]): [reason: string, names: string[]][] {
  return [...new Set(failures.map(([, reason]) => reason))].map((reason) => [
    reason,
    failures.filter((one) => one[1] === reason).map(([name]) => name),
  ]);
}

/** Every ECDC country and Brazilian state, as of the paper's date. */
export async function sindromeFits(folder: string): Promise<Figure[]> {
  const asOf = toDay('2020-06-03');
  const populations = await Populations.read(join(folder, 'population/brazil-states-60plus.derived.csv'));
  const converged: StageResult[] = [];
  const failures: [string, string][] = [];
  let seconds = 0;
  for (const [file, known] of [
    ['ecdc/casedistribution.2020-09-14.csv', undefined],
    ['brazil/cases-brazil-states.csv', populations],
  ] as const) {
    const { regions, skipped } = await everyPlace(
      { model: 'sindrome', pathogen: 'covid-19', feed: join(folder, file) },
      '',
      known,
    );
    failures.push(...skipped.map(({ place }): [string, string] => [place, 'no population in the feed']));
    const feed = await openRegionFeed(feedsOf(regions[0])[0], [undefined]);
    for (const region of regions) {
      const { observations } = feed.select({ place: region.place });
      const began = performance.now();
      const [result] = fitAllStages(inputOfCounts(region, observations, asOf));
      seconds += (performance.now() - began) / 1000;
      if (result.converged) converged.push(result);
      else failures.push([region.name, result.status === 'waiting' ? 'under 20 cases or 14 days' : 'no convergence']);
    }
  }
  const figures = new Figures('SINDROME', null);
  figures.add(
    'regions whose fit converged',
    169,
    converged.length,
    `Of ${converged.length + failures.length}. The paper prints no fitted values.`,
  );
  figures.add(
    'median error in cumulative cases, %',
    null,
    100 * median(converged.map(({ residuals }) => residuals?.relative ?? NaN)),
    'Root mean square, over the mean.',
  );
  figures.add('seconds for all the fits', null, seconds, 'On one core.');
  for (const [reason, names] of reasons(failures))
    figures.add(`not fitted: ${reason}`, null, names.length, `${names.join(', ')}.`);
  return figures.all;
}

export async function percolationFits(folder: string): Promise<Figure[]> {
  const draft: Draft = await anchored(
    await readSettings(packagePath('examples/papers/sao-paulo-city-percolation.yaml')),
    join(folder, 'percolation'),
  );
  const region = parseRegion(draft) as PercolationRegion;
  const { observations } = await readNewest(region);
  const [start, asOf] = [toDay(region.start), toDay('2020-08-31')];
  const figures = new Figures('Percolation', null);
  const residuals = new WeeklyTarget(region, { counts: observations, start, asOf }).residuals('percolation', {}, start);
  figures.add(
    'RSS at the published parameters',
    0.001423,
    residuals.reduce((total, row) => total + row * row, 0),
    '',
    0.05,
  );

  const pinned = valuesOf(
    fitAllStages(
      inputOfCounts(
        { ...region, stages: { ...region.stages, starts: { from: region.start, to: region.start } } },
        observations,
        asOf,
      ),
    ),
  );
  const free = valuesOf(fitAllStages(inputOfCounts(region, observations, asOf)));
  const published = [
    ['p', 'infectionChance', 0.0461279, 0.03],
    ['T_perc', 'threshold', 0.516276, 0.05],
    ['h_steep', 'steepness', 4.828535, 0.15],
  ] as const;
  for (const [symbol, name, value, tolerance] of published)
    figures.add(`${symbol}, start held at 30 January`, value, pinned[name] ?? NaN, '', tolerance);
  figures.add('RSS, start held at 30 January', 0.001423, pinned.rss ?? NaN);
  figures.day(
    'start, in days after 30 January',
    0,
    free.startShift ?? NaN,
    'The published fit is not the least-squares optimum: see the next row.',
    null,
  );
  figures.add('RSS, start free', 0.001423, free.rss ?? NaN);
  for (const [symbol, name, value] of published) figures.add(`${symbol}, start free`, value, free[name] ?? NaN);
  figures.add('ΔAIC, percolation', 0, free.percolationDeltaAic ?? NaN, 'First of the three.', 0);
  figures.add(
    'ΔAIC, standard',
    95.5,
    free.standardDeltaAic ?? NaN,
    'Printed as 191: its log likelihood is twice the usual.',
  );
  figures.add('ΔAIC, 30% more adherence', 77, free.adherenceDeltaAic ?? NaN, 'Printed as 154.');
  return figures.all;
}
