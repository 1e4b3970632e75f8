import type { Day } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { sum } from '../../../base/numbers.js';
import { whole } from '../../../base/text.js';
import { MODELLED } from '../../models/dynamics/model.js';
import type { RunContext } from '../../present/context.js';
import { excludedBy } from '../../region/edits.js';
import { COUNTED, FLOWS, type Flow } from '../../series/names.js';
import type { QuantileForecast } from '../../series/quantile-forecast.js';
import { naturalHistoryOf } from '../../settings/pathogens.js';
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

function reportedSince({ observations, region }: RunContext, series: Flow, from: Day): number {
  const excluded = excludedBy(region);
  return sum(
    observations[series].filter(({ day, days }) => day >= from && days > 0 && !excluded(day)).map(({ value }) => value),
  );
}

function inTheData(context: RunContext): Absurdity {
  const { region, asOf, observations } = context;
  for (const series of COUNTED) {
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
  const from = Math.max(observations.cases[0]?.day ?? asOf, observations.deaths[0]?.day ?? asOf) + 1;
  const [cases, deaths] = [reportedSince(context, 'cases', -Infinity), reportedSince(context, 'deaths', from)];
  // Where most cases die, deaths in the community are often counted without their cases.
  const most = cases * Math.max(1, FATALITY_MARGIN * (naturalHistoryOf(region).caseFatality ?? 0));
  return context.driver === 'cases' && deaths > Math.max(most, FEW_DEATHS)
    ? [`The feed has more deaths (${whole(deaths)}) than cases (${whole(cases)}).`, CHECK_COLUMNS]
    : undefined;
}

function inTheForecast(forecasts: readonly QuantileForecast[], context: RunContext): Absurdity {
  const { population } = context.region;
  for (const { target, period, firstDay, quantiles } of forecasts) {
    const people =
      target === 'r_effective' || target === 'rt' || target === 'levels' ? [] : quantiles.map((row) => row[MEDIAN]);
    const flow = period === 'week' && FLOWS.find((one) => one === target);
    const most = flow ? leftIn(poolOf(context, flow, firstDay - 7), 7 * people.length) : Math.round(population);
    if ((flow ? sum(people) : Math.max(...people)) >= most)
      return [`The forecast of ${target} reaches the whole population of ${whole(population)}.`, CHECK_POPULATION];
    // A day may be one without reports, and the first week may be all but over.
    const uncertain = period === 'week' ? quantiles.slice(1) : FLOWS.some((flow) => flow === target) ? [] : quantiles;
    if (uncertain.some((row) => row[0] === row[row.length - 1]))
      return [`The forecast of ${target} has an interval of no width.`, REPORT];
  }
  const [cases, deaths] = MODELLED.map((series) =>
    sum(
      forecasts
        .find(({ target, period }) => target === series && period === 'week')
        ?.quantiles.map((row) => row[MEDIAN]) ?? [],
    ),
  );
  // Past a peak, the deaths of earlier cases may well outnumber the new ones.
  const atRisk = cases + reportedSince(context, 'cases', context.asOf - DAYS_AT_RISK + 1);
  return context.driver === 'cases' && deaths > Math.max(atRisk, 5 * FEW_DEATHS)
    ? [
        `The forecast has more deaths (${whole(deaths)}) in four weeks than there are cases in those and the six before (${whole(atRisk)}).`,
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
