// When a watched feed is looked at, and when what it shows is whole enough to read. Times are in milliseconds.

/** What one download showed. */
export interface Content {
  hash: string;
  bytes: number;
  endsLine: boolean;
}

/** Content that differs from the last that was read, and may still be changing. */
interface Candidate extends Content {
  /** When it last changed, and when it began to. */
  stillSince: number;
  changingSince: number;
  /** How many looks have found it changed since it last looked cut off. */
  changes: number;
}

/** All that is remembered from one look at a feed to the next. Plain JSON, of a fixed size. */
export interface Watched {
  /** The last content that was whole: when it appeared, and the time of the look that found it so. */
  settled?: Content & { appearedAt: number; knownAt: string };
  /** The hash of the one before, which a stale mirror may still serve. */
  replaced?: string;
  candidate?: Candidate;
  /** Set when a run has fetched other content since, so that whatever is there now must be read again. */
  isOvertaken?: boolean;
  /** Set while no two downloads are alike, as where each has the time in it. */
  isVolatile?: boolean;
  /** The server's validators for the settled content, and when it was last asked without them. */
  validators?: { etag?: string | null; lastModified?: string | null };
  downloadedAt?: number;
  /** The looks that have failed in a row, and the earliest time for another. */
  failures?: number;
  notBefore?: number;
  /** The last look that was answered while the feed stood as failed. It is read again then, and so are the runs that it failed. */
  recoveredAt?: string;
}

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];

export const LEAST_WATCH_SECONDS = 5;
/** So many failures in a row are news. Fewer may be a restart, or a file that is being replaced. */
export const FAILURES_TO_TELL = 3;

/** New content must stand still for this long. */
function settling(interval: number): number {
  return Math.min(0.6 * interval, 30 * SECOND);
}

const SETTLINGS_OF_PATIENCE = 20;

/** Content that looks cut off must stand still for this long, and content that never does is read after it. */
function patience(interval: number): number {
  return SETTLINGS_OF_PATIENCE * settling(interval);
}

/** Whether content is shorter than the last, stops within a line where that did not, or is the one before it again. */
function looksCutOff({ settled, replaced }: Watched, { hash, bytes, endsLine }: Content): boolean {
  if (!settled) return bytes === 0;
  return bytes < 0.99 * settled.bytes || (settled.endsLine && !endsLine) || hash === replaced;
}

/** The validators to send. A change is confirmed without them, since Last-Modified cannot tell two writes in a second apart. */
export function validatorsFor(watched: Watched, now: number): NonNullable<Watched['validators']> {
  const isTrusted =
    watched.settled && !watched.candidate && !watched.isOvertaken && now - (watched.downloadedAt ?? 0) < DAY;
  return (isTrusted && watched.validators) || {};
}

/** After a look at which the server said that nothing has changed. */
export function afterNoChange({ failures, notBefore, ...watched }: Watched): Watched {
  return watched;
}

export interface Download extends Content {
  validators: Watched['validators'];
  /** When it was last written, where a file on this machine tells. */
  modifiedAt?: number;
  /** When its last byte came. A slow server may show what it had long after the look began. */
  endedAt: number;
}

/** After a look that downloaded the feed. If it is new and whole, it is `settled` from now on. */
export function afterDownload(before: Watched, download: Download, knownAt: string, interval: number): Watched {
  const { validators, modifiedAt = Infinity, endedAt, ...content } = download;
  const { candidate, isVolatile, ...watched } = afterNoChange(before);
  const now = Date.parse(knownAt);
  const isSettled = content.hash === watched.settled?.hash;
  if (isSettled && !watched.isOvertaken) return { ...watched, validators, downloadedAt: now };
  const isSame = content.hash === candidate?.hash;
  const stillSince = isSame ? candidate.stillSince : Math.min(modifiedAt, endedAt);
  const changingSince = candidate?.changingSince ?? stillSince;
  const isCutOff = looksCutOff(watched, content);
  const changes = isCutOff ? 0 : (candidate?.changes ?? 0) + Number(!isSame);
  const isStill = now - stillSince >= (isCutOff ? patience : settling)(interval);
  // Time alone proves nothing, since nobody may have looked meanwhile, and a file that is being written grows.
  const neverRests = !isSame && (content.bytes === candidate?.bytes || changes > SETTLINGS_OF_PATIENCE);
  const isRestless =
    (isVolatile && !isCutOff && content.bytes === watched.settled?.bytes) ||
    (neverRests && now - changingSince >= (isCutOff ? 2 : 1) * patience(interval));
  if (!isStill && !isRestless)
    return { ...watched, isVolatile, candidate: { ...content, stillSince, changingSince, changes } };
  return {
    settled: { ...content, appearedAt: isStill ? stillSince : now, knownAt },
    replaced: isSettled ? watched.replaced : watched.settled?.hash,
    recoveredAt: watched.recoveredAt,
    isVolatile: !isStill,
    validators,
    downloadedAt: now,
  };
}

/** After a look that failed. The pause doubles up to an hour, and is at least what the server asked for, up to a day. */
export function afterFailure(watched: Watched, now: number, interval: number, retryAfterSeconds = 0): Watched {
  const failures = (watched.failures ?? 0) + 1;
  const pause = Math.min((2 ** (failures - 1) - 1) * interval, HOUR);
  return { ...watched, failures, notBefore: now + Math.max(pause, Math.min(SECOND * retryAfterSeconds, DAY)) };
}

/** When a feed may next be looked at: once in each interval, counted from 1970 as Temporal's are, or sooner to confirm a change. */
export function nextLook({ candidate, notBefore }: Watched, lookedAt: number | undefined, interval: number): number {
  if (lookedAt === undefined) return 0;
  const regular = lookedAt - (lookedAt % interval) + interval;
  if (notBefore) return Math.max(regular, notBefore);
  if (!candidate) return regular;
  const still = lookedAt - candidate.stillSince;
  return Math.min(regular, still < settling(interval) ? candidate.stillSince + settling(interval) : lookedAt + still);
}

/** A feed's rhythm is read from its last releases, if there were so many. Until then it is taken to be weekly. */
export const RHYTHM = { releases: 11, least: 5, assumed: 7 * DAY, month: 31 * DAY, mostGrace: 2 * DAY } as const;

/** The usual longest wait between a feed's releases, whose times are given oldest first, and when the next one is overdue. */
export function rhythmOf(
  releases: readonly number[],
  interval: number,
  isMonthly = false,
): { usual: number; lateFrom: number } {
  const gaps = releases.slice(1).map((time, i) => time - releases[i]);
  // The second longest, so that weekends count and one outage does not.
  const seen = releases.length < RHYTHM.least ? RHYTHM.assumed : gaps.sort((a, b) => b - a)[1];
  const usual = Math.max(seen, isMonthly ? RHYTHM.month : 0);
  const grace = Math.max(Math.min(usual / 2, RHYTHM.mostGrace), 2 * interval, 5 * MINUTE);
  return { usual, lateFrom: (releases.at(-1) ?? Infinity) + usual + grace };
}

/** A public server should not be asked more often than this. */
const POLITE_SECONDS = 300;
const NOT_PUBLIC =
  /^(localhost|[^.:]+|.*\.(local|localhost|internal|lan)|(127|10|192\.168|172\.(1[6-9]|2\d|3[01]))[.\d]+|\[(::1|f[cde].*)\])$/;

/** The warning for an interval that is rude to the public servers among some sources; undefined if it is not. */
export function rudeness(sources: readonly string[], seconds: number): string | undefined {
  const hosts = sources.flatMap((source) =>
    /^https?:/i.test(source) && URL.canParse(source) ? new URL(source).hostname : [],
  );
  const asked = [...new Set(hosts)].filter((host) => !NOT_PUBLIC.test(host));
  return asked.length && seconds < POLITE_SECONDS
    ? `A look every ${seconds} s is ${Math.round(86_400 / seconds).toLocaleString('en')} requests a day to ${asked.join(' and ')}, which may block you for it. Unless the server is yours, watch every 5m or less often.`
    : undefined;
}
