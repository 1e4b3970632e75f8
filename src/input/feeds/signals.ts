import { shown } from '../../base/addresses.js';
import type { Day } from '../../base/dates.js';
import { EpirefitError, Unavailable } from '../../base/errors.js';
import { either, placeKey } from '../../base/text.js';
import { withoutOldVersions } from '../../core/data/releases/signals.js';
import type { Parsing } from '../../core/region/feeds.js';
import type { Matching } from '../../core/region/signals.js';
import { type Count, noObservations } from '../../core/series/counts.js';
import { SERIES, type SeriesName } from '../../core/series/names.js';
import type { Version } from '../../core/series/revisions.js';
import { maxSignalSeconds } from './limits.js';
import type { OtherPlace } from './other-places.js';
import { Absent, asProblem } from './problems.js';
import type { FeedFile, Reading } from './read.js';

/** How long a file that was too slow is left alone. No run waits that long, and a watch looks again after it. */
const REST_SECONDS = 600;

/** Ends the download of a signal's file that takes too long. */
export function impatience(source: string, cancelled?: AbortSignal): AbortSignal {
  const [abort, seconds] = [new AbortController(), maxSignalSeconds()];
  const cause = `${shown(source)} timed out: a signal has ${seconds} s to arrive.`;
  const remedy = 'Check the address and the network, or raise EPIREFIT_SIGNAL_SECONDS.';
  setTimeout(() => abort.abort(new Unavailable(cause, remedy, REST_SECONDS)), 1000 * seconds).unref();
  return cancelled ? AbortSignal.any([abort.signal, cancelled]) : abort.signal;
}

/** A signal and how its file is parsed. Plain JSON. */
export interface SignalReading {
  signal: Matching;
  request: Parsing;
}

const NOTHING: Reading = {
  observations: noObservations(),
  versions: {},
  completeness: {},
  population: undefined,
  elderShare: undefined,
  warnings: [],
};

const LENIENT = { skipsDisputed: true };

/** A count that lacks some of its reports is left out for this many days, since a signal is never corrected. */
const INCOMPLETE_DAYS = 28;

function seriesOf({ observations }: Reading, { options = {} }: Parsing): SeriesName {
  const held = SERIES.filter((name) => name !== 'denominator' && observations[name].length);
  if (options.series && held.includes(options.series)) return options.series;
  if (held.length === 1 && (!options.series || held[0] === 'levels')) return held[0];
  throw new EpirefitError(
    'data',
    `Its file holds ${held.join(' and ')}, and a signal is one series.`,
    `Set its "series" to ${either(held)}, or name its column in "columns".`,
  );
}

/** A file's reading for the first of some names that it knows. With none, it is read as a region without a place would. */
function readingFor(file: FeedFile, places: readonly string[], fallback?: string): Reading | undefined {
  for (const place of places.length ? places : [undefined])
    try {
      return file.select({ place, fallback }, LENIENT);
    } catch (error) {
      if (!(error instanceof Absent)) throw error;
    }
  return undefined;
}

/**
 * A signal for the place of these names, as the series `levels` whatever its unit. That is empty where the file has
 * nothing for the place, which is no fault.
 */
export function signalIn(
  file: FeedFile,
  { signal: { place, placeNames = {}, needsTarget }, request }: SignalReading,
  names: readonly string[],
  fallback?: string,
): Reading {
  const all = fallback ? [...names, fallback] : names;
  const renamed = Object.entries(placeNames).find(([from]) => all.some((name) => placeKey(name) === placeKey(from)));
  const read = (): Reading | undefined =>
    place === undefined ? readingFor(file, renamed ? [renamed[1]] : names, fallback) : file.select({ place }, LENIENT);
  const reading = needsTarget && !file.hasTargets ? undefined : read();
  if (!reading) return NOTHING;
  const series = seriesOf(reading, request);
  const recent = (reading.observations[series].at(-1)?.day ?? NaN) - INCOMPLETE_DAYS;
  const lacking = new Set(
    reading.completeness[series]?.flatMap(({ day, share, soFar }) =>
      !soFar && (share === undefined || day > recent) ? day : [],
    ),
  );
  const whole = (counts: Count[]): Count[] => (lacking.size ? counts.filter(({ day }) => !lacking.has(day)) : counts);
  return {
    ...NOTHING,
    observations: { ...noObservations(), levels: whole(reading.observations[series]) },
    versions: { levels: reading.versions[series]?.map((one) => ({ ...one, counts: whole(one.counts) })) },
    warnings: reading.warnings.filter((one) => (one.series ?? series) === series),
  };
}

/** A signal's versions. A file that has none of its own is a single version. */
export function versionsIn({ observations, versions }: Reading): Version[] {
  if (!observations.levels.length) return [];
  return versions.levels?.length ? versions.levels : [{ published: -Infinity, counts: observations.levels }];
}

/** Gives each place its own versions of a signal, but for those too old for a training as of a day. */
export function addSignal(others: readonly OtherPlace[], file: FeedFile, reading: SignalReading, asOf?: Day): void {
  const versionsFor = (names: readonly string[]): Version[] => {
    try {
      return withoutOldVersions(versionsIn(signalIn(file, reading, names)), asOf);
    } catch (error) {
      // If the place is a region, its own run says why.
      asProblem(error);
      return [];
    }
  };
  const shared = reading.signal.place === undefined ? undefined : versionsFor([]);
  for (const other of others)
    other.signals = [
      ...(other.signals ?? []),
      { name: reading.signal.name, versions: shared ?? versionsFor(other.names) },
    ];
}
