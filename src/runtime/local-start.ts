import { refuseFuture, today } from '../base/clock.js';
import type { IsoDate } from '../base/dates.js';
import { toDay } from '../base/dates.js';
import { historyOfVersions } from '../core/data/nowcast/history.js';
import { type StartWithSignals, withSignalsTold } from '../core/publish/signals.js';
import type { Region } from '../core/region/region.js';
import { startOfRun } from '../core/run/start.js';
import { trainingStep } from '../core/run/training.js';
import { withoutFuture } from '../core/series/future.js';
import { DRIVERS } from '../core/series/names.js';
import { holidaysOf } from '../input/regions/holidays.js';
import { readFeeds } from '../input/regions/load.js';

/** The start of a run that needs no services, as of a date or else today. */
export async function readStart(region: Region, asOf?: IsoDate): Promise<StartWithSignals> {
  refuseFuture(asOf, region.timeZone);
  const read = await readFeeds(region, asOf);
  const { observations, warnings } = withoutFuture(read.observations, toDay(today('UTC')));
  const calendar = await holidaysOf(region, observations);
  const known = {
    observations,
    history: historyOfVersions(read.versions),
    holidays: calendar.holidays,
    trainings: Object.fromEntries(
      DRIVERS.map((flow) => [
        flow,
        trainingStep(flow, read.peers[flow] ?? [], toDay(today('UTC')), asOf ? toDay(asOf) : undefined),
      ]),
    ),
    shortfalls: read.shortfalls,
    signals: read.signals,
    warnings: [...read.warnings, ...warnings, ...calendar.warnings],
  };
  return withSignalsTold(startOfRun(region, known, asOf ?? today(region.timeZone)), read.signals);
}
