import type { Day } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { sum } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import type { RunContext } from '../../data/context.js';
import { MODELLED } from '../../models/dynamics/model.js';
import { COUNTED, FLOWS, type Flow } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import { flawOf } from '../../series/quantile-forecast.js';
import { stepsAfter } from '../../series/step.js';
import { MEDIAN } from '../../statistics/quantiles.js';
import { leftIn, poolOf } from '../members/pool.js';
import type { Forecast } from './forecast.js';

/** People are infected again, but hardly ever reported twice in this many days. */
const YEAR = 365;
/** Fewer deaths than this may outnumber the cases by chance. */
const FEW_DEATHS = 20;
/** Deaths per reported case may be this many times the pathogen's fatality. */
const FATALITY_MARGIN = 1.5;
/** Cases may still die this many days after they were reported. */
const DAYS_AT_RISK = 42;

const CHECK_POPULATION =
  'Check "population", that "place" names this region and not a larger one, and that running totals are not read as new counts.';
const CHECK_COLUMNS =
  'Check that the two columns are not swapped, that both are for one place, and that running totals are not read as new counts.';
const REPORT =
  'Look for a fault in the last days of the feed, and "exclude" them; if there is none, please report this.';

type Absurdity = [cause: string, remedy: string] | undefined;

function reportedSince(context: RunContext, flow: Flow, from: Day): number {
  return sum(context.series(flow).counts.map(({ day, days, value }) => (day >= from && days > 0 ? value : 0)));
}

function inTheData(context: RunContext): Absurdity {
  const { region, asOf } = context;
  for (const series of region.population ? COUNTED : []) {
    const year = reportedSince(context, series, asOf - YEAR + 1);
    if (year > region.population)
      return [
        `The feed has ${whole(year)} ${series} within a year, in a population of ${whole(region.population)}.`,
        CHECK_POPULATION,
      ];
    const { spent, population } = poolOf(context, series, asOf);
    if (spent > population)
      return [
        `The feed has ${whole(spent)} ${series} of people who cannot be counted again, in a population of ${whole(population)}.`,
        CHECK_POPULATION,
      ];
  }
  const from = Math.max(...MODELLED.map((flow) => context.series(flow).counts[0]?.day ?? asOf)) + 1;
  const [cases, deaths] = [reportedSince(context, 'cases', -Infinity), reportedSince(context, 'deaths', from)];
  // Where most cases die, deaths in the community are often counted without their cases.
  const most = cases * Math.max(1, FATALITY_MARGIN * (context.history?.caseFatality ?? 0));
  return context.driver === 'cases' && deaths > Math.max(most, FEW_DEATHS)
    ? [`The feed has more deaths (${whole(deaths)}) than cases (${whole(cases)}).`, CHECK_COLUMNS]
    : undefined;
}

function inTheForecast(forecasts: readonly QuantileForecast[], context: RunContext): Absurdity {
  const { population } = context.region;
  for (const forecast of forecasts) {
    const { target, period, firstDay, quantiles } = forecast;
    const flow = FLOWS.find((one) => one === target);
    const countsPeople = flow ? context.series(flow).observation.isCount : target !== 'rt' && target !== 'r_effective';
    const medians = quantiles.map((row) => row[MEDIAN]);
    const [before, last] = [-1, medians.length - 1].map((steps) => stepsAfter(period, firstDay, steps));
    const isAll =
      flow && period !== 'day'
        ? sum(medians) >= leftIn(poolOf(context, flow, before), last - before)
        : Math.max(...medians) >= Math.round(population);
    if (population && countsPeople && isAll)
      return [`The forecast of ${target} reaches the whole population of ${whole(population)}.`, CHECK_POPULATION];
    const flaw = flawOf(forecast);
    if (flaw) return [flaw, REPORT];
  }
  const [cases, deaths] = MODELLED.map((series) =>
    sum(
      forecasts
        .find(({ target, period }) => target === series && period !== 'day')
        ?.quantiles.map((row) => row[MEDIAN]) ?? [],
    ),
  );
  // Past a peak, the deaths of earlier cases may well outnumber the new ones.
  const atRisk = cases + reportedSince(context, 'cases', context.asOf - DAYS_AT_RISK + 1);
  return context.driver === 'cases' && deaths > Math.max(atRisk, 5 * FEW_DEATHS)
    ? [
        `The forecast has more deaths (${whole(deaths)}) than there are cases in its time and the six weeks before (${whole(atRisk)}).`,
        `Check that cases are still reported. ${CHECK_COLUMNS}`,
      ]
    : undefined;
}

/** Gives back a forecast that may be published, or throws what is absurd about it and the likely cause. */
export function sanityChecked(context: RunContext, forecast: Forecast): Forecast {
  const absurdity = inTheData(context) ?? inTheForecast(forecast.forecasts, context);
  if (absurdity) throw new EpirefitError('data', ...absurdity);
  return forecast;
}
