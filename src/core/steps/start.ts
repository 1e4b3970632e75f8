import { type Day, type IsoDate, toDate, toDay } from '../../base/dates.js';
import { EpirefitError } from '../../base/errors.js';
import { hashOf } from '../../base/hash.js';
import { FEED_KEYS } from '../region/roles.js';
import type { Region } from '../region/schema.js';
import { type DataWarning, type Observations, upTo } from '../series/counts.js';
import { SERIES } from '../series/names.js';
import { staleness } from '../series/staleness.js';
import type { RunInput } from './context.js';

/** The as-of day of a run: the last day of cases up to `cutOff`. */
export function lastDataDay(observations: Observations, cutOff: Day = Infinity): Day {
  const last = observations.cases.findLast((count) => count.day <= cutOff);
  if (last) return last.day;
  const [first] = observations.cases;
  throw first
    ? new EpirefitError(
        'data',
        `The cases begin on ${toDate(first.day)}, after ${toDate(cutOff)}.`,
        'Ask for a later date.',
      )
    : new EpirefitError(
        'data',
        'The feed has no cases.',
        'Give a feed of cases as "feed" (or --data), and one of deaths alone as "deathFeed" (or --deaths).',
      );
}

export interface RunStart {
  input: RunInput;
  /** About the feeds on the day of the run. */
  notices: DataWarning[];
}

/** Cuts what is known at a date, and adds to the feeds' own `warnings` whether they had gone stale by then. */
export function startOfRun(
  region: Region,
  known: Observations,
  cutOff: IsoDate,
  warnings: readonly DataWarning[],
): RunStart {
  const today = toDay(cutOff);
  const asOf = lastDataDay(known, today);
  return {
    input: { region, asOf, observations: upTo(known, asOf) },
    notices: [...warnings, ...staleness(upTo(known, today), today)],
  };
}

/** A hash of all that the results depend on. Where the data came from is no part of it. */
export function fingerprintOf({ region, asOf, observations }: RunInput, version: string): string {
  const incidental: readonly string[] = [...FEED_KEYS, 'place', 'name', 'timeZone'];
  const settings = Object.fromEntries(Object.entries(region).filter(([key]) => !incidental.includes(key)));
  const data = SERIES.map((series) =>
    observations[series].map(({ day, value, days }) => `${day} ${value} ${days}`).join(),
  );
  return hashOf([version, settings, Boolean(region.isolationFeed), asOf, data]);
}
