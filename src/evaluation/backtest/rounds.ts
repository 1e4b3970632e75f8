import type { Day } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { groupBy } from '../../base/groups.js';
import { fold, quote } from '../../base/text.js';
import type { History } from '../../core/data/nowcast/history.js';
import { historyOfVersions } from '../../core/data/nowcast/history.js';
import { baselineQuantiles } from '../../core/future/members/flatline.js';
import type { Region } from '../../core/region/region.js';
import type { Refit } from '../../core/run/refit.js';
import { refit } from '../../core/run/refit.js';
import { startOfRun } from '../../core/run/start.js';
import type { Trainings } from '../../core/run/training.js';
import { trainingStep } from '../../core/run/training.js';
import { driverOf } from '../../core/series/counts.js';
import { bySeries, DRIVERS, FLOWS, isFlow } from '../../core/series/names.js';
import type { Versions } from '../../core/series/revisions.js';
import { inUnit } from '../../core/series/units.js';
import { readSmallTable } from '../../input/feeds/small-table.js';
import { type Archive, dateReader } from './archive.js';
import type { HubForecast } from './backtest.js';
import { pastWeeks, weeklyBandOf } from './backtest.js';
import type { SignalArchive } from './signals.js';

/** A hub's deadline, and the weeks that it asks for by their last days. */
export interface Round {
  day: Day;
  weeks: { horizon: number; end: Day }[];
}

/** Reads a table with the columns forecast_date, horizon and target_end_date. */
export async function readRounds(source: string): Promise<Round[]> {
  const names = ['forecast_date', 'horizon', 'target_end_date'];
  const table = await readSmallTable(source, names);
  const [date, horizon, end] = names.map((name) => table.column(name));
  const dayOf = dateReader(table, [date, end]);
  return [...groupBy(table.rows, (row) => dayOf(row, date))]
    .sort(([a], [b]) => a - b)
    .map(([day, rows]) => ({
      day,
      weeks: rows.map((row) => {
        const week = { horizon: table.number(row, horizon, true), end: dayOf(row, end) };
        if (!Number.isInteger(week.horizon)) throw table.problem(row, 'the horizon is not a whole number.');
        return week;
      }),
    }));
}

/** Replays weekly counts as the daily job would meet them: a training for each round, and then each place's own run. */
export class WeeklyReplay {
  private readonly versions: Map<string, Versions>;
  private trained: { day: Day; trainings: Trainings } | undefined;

  constructor(
    archive: Archive,
    private readonly signalsOn: SignalArchive = () => [],
  ) {
    this.versions = new Map(archive.locations.map((location) => [location, archive.weeklyVersions(location)]));
    for (const [location, own] of this.versions)
      for (const counts of FLOWS.map((series) => own[series]?.at(-1)?.counts ?? []))
        if (counts.some(({ day }) => (day - counts[0].day) % 7))
          throw new EpirefitError(
            'data',
            `The dates of ${quote(location)} are not whole weeks apart.`,
            '--rounds is for weekly counts: for daily ones, give --from and --to.',
          );
  }

  /** One place's run on the day of a round; undefined if nothing was known of it yet. */
  runOf(location: string, region: Region, day: Day): Refit | undefined {
    const history = this.historyOn(fold(location), day);
    const observations = bySeries((series) => [...((isFlow(series) && history[series]?.[0]?.counts) || [])]);
    if (!observations[driverOf(observations)].length) return undefined;
    const [trainings, signals] = [this.trainingsOn(day), this.signalsOn(location, day)];
    const known = { observations, history, holidays: [], trainings, signals, warnings: [] };
    return refit(startOfRun(region, known, toDate(day)).input);
  }

  /** That run's forecasts for the weeks of the round that its data have not reached, as far as they go. */
  forecasts(location: string, run: Refit, { day, weeks }: Round, member?: string): HubForecast[] {
    const { observations } = run.input;
    return FLOWS.flatMap((series) => {
      const band = weeklyBandOf(run, series, member);
      if (!band) return [];
      const reach = Math.max(...weeks.map(({ end }) => end - band.firstDay)) / 7 + 1;
      const baseline = baselineQuantiles(pastWeeks(observations[series], band.firstDay - 7), reach);
      return weeks.flatMap(({ horizon, end }) => {
        const week = (end - band.firstDay) / 7;
        if (!Number.isInteger(week))
          throw new EpirefitError(
            'data',
            `The round of ${toDate(day)} asks for a week that ends on ${toDate(end)}, but those of ${quote(location)} end on another weekday.`,
            'Check that the rounds and the counts are of one hub.',
          );
        const made = {
          quantiles: band.quantiles[week],
          baseline: baseline[week]?.map((count) => inUnit(count, run.input.scale)),
          fellBack: !member && band.method === 'baseline',
        };
        return made.quantiles ? { location, series, round: day, end, horizon, ...made } : [];
      });
    });
  }

  private historyOn(location: string, day: Day): History {
    const all = Object.entries(this.versions.get(location) ?? {});
    return historyOfVersions(
      Object.fromEntries(all.map(([series, own]) => [series, own.filter(({ published }) => published <= day)])),
    );
  }

  private trainingsOn(day: Day): Trainings {
    if (this.trained?.day !== day) {
      const trainings = DRIVERS.map((flow) => {
        const known = [...this.versions].map(([location, own]) => ({
          signals: this.signalsOn(location, day),
          versions: (own[flow] ?? []).filter(({ published }) => published <= day),
        }));
        return [
          flow,
          trainingStep(
            flow,
            known.filter(({ versions }) => versions.length),
            day,
            day,
          ),
        ];
      });
      this.trained = { day, trainings: Object.fromEntries(trainings) };
    }
    return this.trained.trainings;
  }
}
