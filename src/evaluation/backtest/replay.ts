import { type Day, lastWeekdayLike, toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { quote } from '../../base/text.js';
import { releasedBy } from '../../core/data/releases/dated.js';
import { baselineQuantiles } from '../../core/future/members/flatline.js';
import { memberForecasts } from '../../core/future/outputs/members.js';
import type { Region } from '../../core/region/region.js';
import { knownOn, type Source, startFrom } from '../../core/run/known.js';
import { type Refit, refit, takeSteps } from '../../core/run/refit.js';
import { type Training, trainingStep } from '../../core/run/training.js';
import { type Count, driverOf, type Observations, onTheirDates, upTo } from '../../core/series/counts.js';
import { MOST_WEEKS_AHEAD } from '../../core/series/horizon.js';
import { type Driver, FLOWS, type Flow } from '../../core/series/names.js';
import type { QuantileForecast } from '../../core/series/quantile-forecast.js';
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

  /** One place's counts as they stood on a day. */
  reportedOn(location: string, day: Day): Observations {
    return upTo(releasedBy([this.archive.feedOn(location, day)]).observations, day);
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

/**
 * The hubs' own baseline for the week that ends on a day, from the weekly totals as reported, with negative weeks as zero.
 * Undefined if the counts have reached that week, or are too far behind it.
 */
function baselineOf(counts: readonly Count[], weekday: Day): (end: Day) => number[] | undefined {
  const now = lastWeekdayLike(weekday, counts[counts.length - 1].day);
  const weeks = weeksOf(onTheirDates(counts), counts[0].day, now).map(({ total }) => Math.max(total, 0));
  const rows = baselineQuantiles(weeks, MOST_WEEKS_AHEAD);
  return (end) => rows[(end - now) / 7 - 1];
}

/** A run's weekly forecast of a flow: the ensemble's, or that of one member alone. */
export function weeklyForecastOf(run: Refit, flow: Flow, member?: string): QuantileForecast | undefined {
  if (!member) return run.forecast.forecasts.find(({ target, period }) => target === flow && period === 'week');
  const own = memberForecasts(run.ensemble).find((one) => one.member === member && one.target === flow)?.forecast;
  return own && !('skipped' in own) ? own : undefined;
}

/**
 * A place's forecasts for the weeks of a round that its data have not reached. Where the run was refused, or its forecast
 * ends sooner, the baseline stands in, since leaving the hardest weeks out would flatter the scores.
 */
export function forecastsOf(
  location: string,
  reported: Observations,
  run: Refit | undefined,
  { day, weeks }: Round,
  member?: string,
): HubForecast[] {
  return FLOWS.flatMap((series) => {
    if (!reported[series].length) return [];
    const forecast = run && weeklyForecastOf(run, series, member);
    const baselineOn = baselineOf(reported[series], weeks[0].end);
    return weeks.flatMap(({ horizon, end }) => {
      const week = (end - (forecast?.firstDay ?? end)) / 7;
      if (!Number.isInteger(week))
        throw new EpirefitError(
          'data',
          `The round of ${toDate(day)} asks for a week that ends on ${toDate(end)}, but those of ${quote(location)} end on another weekday.`,
          'Give --rounds a file whose weeks end as those of the counts do.',
        );
      const [own, baseline] = [forecast?.quantiles[week], baselineOn(end)];
      if (!baseline || (!own && member)) return [];
      const fellBack = !member && (!own || forecast?.method === 'baseline');
      return { location, series, round: day, end, horizon, quantiles: own ?? baseline, baseline, fellBack };
    });
  });
}
