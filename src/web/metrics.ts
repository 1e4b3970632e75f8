import { toDay } from '../base/dates.js';
import { hasWorker } from '../runtime/pollers.js';
import type { Services } from '../runtime/services.js';
import { runsOfLastDay, type Tally, undeliveredAlerts } from '../store/health.js';
import { Queries } from '../store/queries.js';

import type { StatusRow } from '../store/rows.js';

type Sample = [labels: Record<string, string>, value: number | null];

function gauge(name: string, help: string, samples: readonly Sample[]): string[] {
  // Label values are ids and fixed words, which JSON quotes as Prometheus does.
  const labelled = (labels: Sample[0]): string =>
    Object.entries(labels)
      .map(([key, value]) => `${key}=${JSON.stringify(value)}`)
      .join(',');
  const lines = samples
    .filter(([, value]) => value !== null)
    .map(([labels, value]) => `epirefit_${name}${labelled(labels) && `{${labelled(labels)}}`} ${value}`);
  return [`# HELP epirefit_${name} ${help}`, `# TYPE epirefit_${name} gauge`, ...lines];
}

function timestamp(time: string | null): number | null {
  return time ? Date.parse(time) / 1000 : null;
}

/** Prometheus text. Everything is read from Postgres or Temporal, so any one server speaks for all the workers. */
export async function metrics(services: Services): Promise<string> {
  const sql = await services.database();
  const regions = await new Queries(async () => sql).status();
  const byRegion = (value: (row: StatusRow) => number | null): Sample[] =>
    regions.map((row) => [{ region: row.region }, value(row)]);
  const byStatus = (tallies: readonly Tally[]): Sample[] => tallies.map(({ status, count }) => [{ status }, count]);
  const seconds = Date.now() / 1000;
  return `${[
    ...gauge(
      'forecast_age_seconds',
      "Time since the start of the latest forecast's as-of date, in UTC.",
      byRegion(({ as_of }) => (as_of ? Math.round(seconds - 86_400 * toDay(as_of)) : null)),
    ),
    ...gauge(
      'data_age_seconds',
      'The same for its last usable count, which is the date of Rt. The label is what the region is forecast by.',
      regions.map(({ region, period, data_to }) => [
        { region, period: period ?? '' },
        data_to ? Math.round(seconds - 86_400 * toDay(data_to)) : null,
      ]),
    ),
    ...gauge(
      'last_run_timestamp_seconds',
      'When the last run ended.',
      byRegion(({ last_run_at }) => timestamp(last_run_at)),
    ),
    ...gauge(
      'last_look_timestamp_seconds',
      "When a watching schedule last looked at the region's feeds.",
      byRegion(({ last_look }) => timestamp(last_look)),
    ),
    ...gauge(
      'last_change_timestamp_seconds',
      'When one of those last changed.',
      byRegion(({ last_change }) => timestamp(last_change)),
    ),
    ...gauge(
      'release_to_publication_seconds',
      'From the last change that was refitted to the last forecast of its batch.',
      byRegion((row) => row.publish_seconds),
    ),
    ...gauge(
      'region_state',
      'Always 1; the label is the state.',
      regions.map(({ region, state }) => [{ region, state }, 1]),
    ),
    ...gauge(
      'rt',
      'The reproduction number, on the usual scale.',
      byRegion((row) => row.rt),
    ),
    ...gauge(
      'chance_growing',
      'The chance that the counts are growing.',
      byRegion((row) => row.chance_growing),
    ),
    ...gauge(
      'r_effective',
      'The tracked R_ef.',
      byRegion((row) => row.r_effective),
    ),
    ...gauge(
      'open_flags',
      'Regime changes flagged in the last 28 days.',
      byRegion((row) => row.open_flags),
    ),
    ...gauge('runs_last_day', 'Runs started in the last 24 hours.', byStatus(await runsOfLastDay(sql))),
    ...gauge('undelivered_alerts', 'Alerts that have not reached the webhook.', byStatus(await undeliveredAlerts(sql))),
    ...gauge('worker_up', '1 if a worker has polled Temporal in the last 90 seconds.', [
      [{}, Number(await hasWorker(services).catch(() => false))],
    ]),
  ].join('\n')}\n`;
}
