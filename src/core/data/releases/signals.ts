import { type Day, dateIn, toDay } from '../../../base/dates.js';
import { type SignalFeed, signalFeedsOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import type { DataWarning } from '../../series/counts.js';
import type { Change, Version } from '../../series/revisions.js';
import type { Role } from '../../series/roles.js';
import type { Signal } from '../../series/signals.js';
import { versionsOfLog } from './change-log.js';
import type { Release } from './judge.js';
import type { Failure } from './sources.js';

/** Versions older than this teach nothing of a signal's delay and revisions. */
const LEARNT_DAYS = 26 * 7;

/** A signal as a run has it. */
export interface KnownSignal extends Signal {
  /** Why it has no versions, as a clause. */
  lack?: string;
  warnings: DataWarning[];
}

/** The kinds of warning that are not passed on for a signal, lest they drown those of the region's own series. */
const HARMLESS = ['restated', 'withdrawn', 'duplicate'];

export const UNREAD = 'it could not be read';

function lackOf(hasLaterValues: boolean): string {
  return hasLaterValues ? 'it was not known on that date' : 'its file has nothing for this place';
}

/** The versions that a run on a day can learn from, and any later ones. */
export function withoutOldVersions<T extends Pick<Version, 'published'>>(all: readonly T[], day = Infinity): T[] {
  const since = Math.min(day, all.at(-1)?.published ?? Infinity) - LEARNT_DAYS;
  return all.filter((_, i) => !(all[i + 1]?.published <= since && since > -Infinity));
}

/** A signal of these versions as it was known at the end of a day. */
export function knownSignal(
  name: string,
  all: readonly Version[],
  warnings: readonly DataWarning[],
  cutOff: Day,
): KnownSignal {
  const versions = withoutOldVersions(all.filter(({ published }) => published <= cutOff))
    .map(({ published, counts }) => ({ published, counts: counts.filter(({ day }) => day <= cutOff) }))
    .filter(({ counts }) => counts.length);
  return {
    name,
    versions,
    lack: versions.length ? undefined : lackOf(all.some(({ counts }) => counts.length)),
    warnings: warnings
      .filter(({ kind }) => !HARMLESS.includes(kind))
      .map((one) => ({ ...one, series: null, message: `In the signal ${name}: ${one.message}` })),
  };
}

export function signalWarning(message: string): DataWarning {
  return { kind: 'signal', series: null, date: null, message };
}

export function troubleOfSignal(name: string, cause: string, hasEarlier = false): DataWarning {
  const instead = hasEarlier ? 'its last good release stands in' : 'the run went on without it';
  return signalWarning(`The signal ${name} could not be read, so ${instead}. ${cause}`);
}

type Log = readonly (Change & { release: number })[];
type Dated = Release & { published: Day };

/** A signal as it stood at the end of each day on which one of these releases came. */
function versionsAt(releases: readonly Dated[], log: Log): Version[] {
  const all = versionsOfLog(log.map((change) => ({ ...change, published: -Infinity })));
  const daysLast = releases.filter(({ published }, i) => published !== releases[i + 1]?.published);
  return withoutOldVersions(daysLast).map(({ id, published }) => ({
    published,
    counts: all[log.findLastIndex(({ release }) => release <= id)]?.counts ?? [],
  }));
}

/** A signal of a stored region, and the release that a run reads of it. */
export interface StoredSignal extends KnownSignal {
  feed: SignalFeed;
  release: Release | undefined;
}

/**
 * A region's signals from its releases, given oldest first. A replay reads none that came after its date.
 * No trouble with one stops a run. `failures` go by the feed's id.
 */
export function chooseSignals(
  region: Region,
  releases: readonly Release[],
  logOf: (role: Role) => Log,
  failures: ReadonlyMap<string, Failure>,
  { cutOff, isReplay }: { cutOff: Day; isReplay: boolean },
): StoredSignal[] {
  return signalFeedsOf(region).map((feed) => {
    const { name } = feed.signal;
    const own = releases.filter(({ role, readingKey }) => role === feed.role && readingKey === feed.readingKey);
    const accepted = own
      .filter(({ status }) => status === 'accepted')
      .map((one) => ({ ...one, published: toDay(dateIn(region.timeZone, new Date(one.knownAt))) }));
    const known = accepted.slice(0, accepted.findLastIndex(({ published }) => !isReplay || published <= cutOff) + 1);
    const release = known.at(-1);
    const signal = release
      ? knownSignal(name, versionsAt(known, logOf(feed.role)), release.warnings, cutOff)
      : {
          name,
          versions: [],
          lack: accepted.length ? lackOf(accepted.some(({ lastDate }) => lastDate)) : UNREAD,
          warnings: [],
        };
    const cause = failures.get(feed.id)?.message ?? own.at(-1)?.cause;
    // Today's trouble is nothing to a replay from before the last good release.
    const trouble = cause && release === accepted.at(-1) ? [troubleOfSignal(name, cause, Boolean(release))] : [];
    return { ...signal, warnings: [...trouble, ...signal.warnings], feed, release };
  });
}
