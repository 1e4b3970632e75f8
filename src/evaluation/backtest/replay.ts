import { type Day, toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { baselineQuantiles } from '../../core/future/members/flatline.js';
import type { Region } from '../../core/region/region.js';
import { knownOn, type Source, startFrom } from '../../core/run/known.js';
import { type Refit, refit, takeSteps } from '../../core/run/refit.js';
import { type Training, trainingStep } from '../../core/run/training.js';
import { type Count, driverOf, onTheirDates } from '../../core/series/counts.js';
import { type Driver, FLOWS, type Flow } from '../../core/series/names.js';
import type { QuantileForecast } from '../../core/series/quantile-forecast.js';
import { inUnit } from '../../core/series/units.js';
import { weeksOf } from '../../core/series/weeks.js';
import { holidaysOf } from '../../input/regions/holidays.js';
import type { Archive } from './archive.js';
import type { HubForecast } from './backtest.js';
import type { Round } from './rounds.js';
import type { SignalArchive } from './signals.js';

/** Makes the runs that an installation would have made, had it fetched an archive's releases as they came. */
export class Replay {
  /** The places of a round share its trainings. */
  private trained = { day: NaN, trainings: new Map<Driver, Training>() };

  constructor(
    private readonly archive: Archive,
    private readonly signalsOn: SignalArchive = () => [],
  ) {}

  /** One place's run on a day; undefined if nothing was known of it yet. It throws where a live run would be refused. */
  async runOf(location: string, region: Region, day: Day): Promise<Refit | undefined> {
    const source: Source = {
      feeds: [this.archive.feedOn(location, day)],
      signals: this.signalsOn(location, day),
      holidaysOf,
      trainingOn: (series) => this.trainingOn(series, day),
    };
    const known = await knownOn(region, source);
    if (!known.observations[driverOf(known.observations)].length) return undefined;
    const run = refit(startFrom(region, known, toDate(day)).input);
    takeSteps(run, ['forecast']);
    return run;
  }

  private trainingOn(series: Driver, day: Day): Training {
    if (this.trained.day !== day) this.trained = { day, trainings: new Map() };
    const placesOn = (): Parameters<typeof trainingStep>[1] =>
      this.archive.locations.flatMap((location) => {
        const versions = this.archive.feedOn(location, day).releases.at(-1)?.versionsOf(series) ?? [];
        return versions.length ? { versions, signals: this.signalsOn(location, day) } : [];
      });
    const training = this.trained.trainings.get(series) ?? trainingStep(series, placesOn(), day, day);
    this.trained.trainings.set(series, training);
    return training;
  }
}

/** Weekly totals up to `lastEnd`, with negative weeks as zero. */
function pastWeeks(counts: readonly Count[], lastEnd: Day): number[] {
  return weeksOf(onTheirDates(counts), counts[0].day, lastEnd).map(({ total }) => Math.max(total, 0));
}

/** A run's weekly forecast of a flow: the ensemble's, or that of one member alone. */
export function weeklyForecastOf(run: Refit, flow: Flow, member?: string): QuantileForecast | undefined {
  if (!member) return run.forecast.forecasts.find(({ target, period }) => target === flow && period === 'week');
  const band = run.members.find((one) => one.member === member && one.target === flow)?.band;
  return band && !('skipped' in band) ? band : undefined;
}

/** A run's forecasts for the weeks of a round that its data have not reached, as far as they go. */
export function forecastsOf(location: string, run: Refit, { day, weeks }: Round, member?: string): HubForecast[] {
  const { observations, scale } = run.input;
  return FLOWS.flatMap((series) => {
    const forecast = weeklyForecastOf(run, series, member);
    if (!forecast) return [];
    const { firstDay, quantiles, method } = forecast;
    const baseline = baselineQuantiles(pastWeeks(observations[series], firstDay - 7), quantiles.length);
    return weeks.flatMap(({ horizon, end }) => {
      const week = (end - firstDay) / 7;
      if (!Number.isInteger(week))
        throw new EpirefitError(
          'data',
          `The round of ${toDate(day)} asks for a week that ends on ${toDate(end)}, but those of ${quote(location)} end on another weekday.`,
          'Give --rounds a file whose weeks end as those of the counts do.',
        );
      if (!quantiles[week]) return [];
      return {
        location,
        series,
        round: day,
        end,
        horizon,
        quantiles: quantiles[week],
        baseline: baseline[week].map((count) => inUnit(count, scale)),
        fellBack: !member && method === 'baseline',
      };
    });
  });
}
