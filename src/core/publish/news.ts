import { addDays, type IsoDate, toDay } from '../../base/dates.js';
import { hashOf } from '../../base/hash.js';
import type { Overflow } from '../future/clinical/overflow.js';
import { isLikely, overflowSentence } from '../future/clinical/overflow.js';
import type { Digest } from '../future/outputs/digest.js';
import { INTENSITIES } from '../future/outputs/intensity.js';
import { endSentence, returnSentence } from '../future/outputs/outbreak-words.js';
import { mayBeOver, type Outbreak } from '../present/flags/outbreak.js';
import type { DataWarning } from '../series/counts.js';

export type AlertKind =
  | 'regime_change'
  | 'overflow'
  | 'quarantine'
  | 'stale'
  | 'failed_run'
  | 'recovery'
  | 'retraction'
  | 'season'
  | 'outbreak'
  | 'new_place'
  | 'batch';

export interface Alert {
  kind: AlertKind;
  /** What it is about. A recovery has the topic of the trouble that it ends. */
  topic: string;
  /** Set where the alert stands until its topic is mended. While it does, the same key is no news. */
  key?: string;
  text: string;
}

/** An alert that stands. */
export interface Told extends Required<Alert> {
  /** False if it never reached anyone who is listening now. */
  sent: boolean;
}

export interface News {
  alerts: Alert[];
  /** The topics whose standing alerts no longer stand. */
  closed: string[];
}

/** A topic that is no trouble now. With no text, that goes without saying. */
export interface Mended {
  topic: string;
  text?: string;
}

/** News is what holds and has not been sent, and the end of what has. */
export function newsOf(troubles: readonly Required<Alert>[], mended: readonly Mended[], told: readonly Told[]): News {
  const standing = new Map(told.map((alert) => [alert.topic, alert]));
  const fresh = troubles.filter(({ topic, key }) => !(standing.get(topic)?.sent && standing.get(topic)?.key === key));
  const over = mended.filter(({ topic }) => standing.has(topic));
  const recoveries = over.flatMap(({ topic, text }): Alert[] =>
    text && standing.get(topic)?.sent ? [{ kind: 'recovery', topic, text }] : [],
  );
  return { alerts: [...recoveries, ...fresh], closed: [...over, ...fresh].map(({ topic }) => topic) };
}

/** A region after a run, or after one is retracted. */
export interface RegionState {
  asOf: IsoDate;
  /** The date of its last usable count, which is that of its growth and its intensity. */
  dataTo?: IsoDate;
  flags: readonly { id: number; flaggedOn: IsoDate; explanation: string; isWithdrawn: boolean }[];
  overflows: readonly Overflow[];
  /** Today's Rt and growth, in words. */
  growth?: string;
  outlook?: Digest['outlook'];
  /** The run's notices, and whether it was for today; absent after a retraction. */
  run?: { notices: readonly DataWarning[]; isLive: boolean };
}

/** Flags raised longer ago than this are history, not news. */
const NEWS_DAYS = 14;
/** Below likely, so that a chance which hovers there is not told of every day. */
const ALL_CLEAR = 0.4;

/** A season's onset is news, and so is each intensity that is higher than any told of in that season. */
function seasonNews(dataTo: IsoDate, outlook: Digest['outlook'], told: readonly Told[]): Required<Alert>[] {
  const season = outlook?.season;
  const level = INTENSITIES.indexOf(season?.intensity ?? 'baseline');
  if (!season || !level) return [];
  const standing = told.find(({ topic, sent }) => topic === 'season' && sent);
  const [start, highest] = standing?.key.split(' ') ?? [];
  const isSame = start !== undefined && Math.abs(toDay(start) - toDay(season.start)) < 180;
  if (isSame && level <= Number(highest)) return [];
  const what = isSame
    ? `The season's intensity has risen to ${season.intensity}.`
    : `The season began in the week to ${season.onset}, and its intensity is ${season.intensity}.`;
  return [
    {
      kind: 'season',
      topic: 'season',
      key: `${season.start} ${level}`,
      text: `${what} As of ${dataTo} it is ${outlook.summary}.`,
    },
  ];
}

/** An outbreak's end is news, and so is any case after it, or the doubt that reports went on. */
function outbreakNews(outbreak: Outbreak | null | undefined, asOf: IsoDate, told: readonly Told[]): Required<Alert>[] {
  if (!outbreak) return [];
  const subject = { kind: 'outbreak', topic: 'outbreak' } as const;
  const standing = told.find(({ topic }) => topic === subject.topic);
  const [state, endedWith] = standing?.key.split(' ') ?? [];
  if (outbreak.isOver) {
    const isSame = standing && state === 'over' && outbreak.firstCase <= endedWith;
    return [{ ...subject, key: isSame ? standing.key : `over ${outbreak.lastCase}`, text: endSentence(outbreak) }];
  }
  // A chance that slips without a new case, as after a change of settings, takes nothing back.
  const undoesEnd = state === 'over' && outbreak.lastCase > endedWith;
  const isRecent = state !== 'over' && outbreak.previousCase && outbreak.firstCase > addDays(asOf, -NEWS_DAYS);
  if (undoesEnd || isRecent) return [{ ...subject, key: 'return', text: returnSentence(outbreak, endedWith) }];
  const text = `The outbreak can no longer be called over: its cases stopped abruptly on ${outbreak.lastCase}, so it may be the reports that ended.`;
  return state === 'over' && outbreak.isAbrupt && outbreak.chanceOver === null
    ? [{ ...subject, key: 'unsure', text }]
    : [];
}

export function newsOfRegion(
  { asOf, dataTo = asOf, flags, overflows, growth, outlook, run }: RegionState,
  told: readonly Told[],
): News {
  const withGrowth = (text: string): string => (growth ? `${text} As of ${dataTo}, ${growth}` : text);
  const troubles: Required<Alert>[] = [];
  const mended: Mended[] = [];
  for (const { id, flaggedOn, explanation, isWithdrawn } of flags) {
    const topic = `regime/${id}`;
    if (isWithdrawn)
      mended.push({ topic, text: `The data no longer support this, so it is withdrawn: ${explanation}` });
    else if (flaggedOn <= addDays(asOf, -NEWS_DAYS)) mended.push({ topic });
    else troubles.push({ kind: 'regime_change', topic, key: '', text: withGrowth(explanation) });
  }
  for (const overflow of overflows) {
    const topic = `overflow/${overflow.bed}`;
    if (isLikely(overflow))
      troubles.push({ kind: 'overflow', topic, key: '', text: withGrowth(overflowSentence(overflow)) });
    else if (overflow.chance < ALL_CLEAR) mended.push({ topic, text: overflowSentence(overflow) });
  }
  for (const { kind, series, message } of run?.notices ?? [])
    if (kind === 'beds' && !overflows.some(({ bed }) => bed === series))
      mended.push({ topic: `overflow/${series}`, text: `The warning of overflow is withdrawn. ${message}` });
  troubles.push(...seasonNews(dataTo, outlook, told), ...outbreakNews(outlook?.outbreak, asOf, told));
  // Series that stop together are one event.
  const stale = new Map(
    run?.notices.flatMap(({ kind, date, message }) => (kind === 'stale' ? [[date, message] as const] : [])).reverse(),
  );
  if (stale.size)
    troubles.push({
      kind: 'stale',
      topic: 'stale',
      key: [...stale.keys()].sort().join(' '),
      text: [...stale.values()].reverse().join(' '),
    });
  else if (run?.isLive)
    mended.push({
      topic: 'stale',
      text: mayBeOver(outlook?.outbreak) ? undefined : `The feed has new data again, to ${asOf}.`,
    });
  if (run?.isLive) mended.push({ topic: 'failure', text: `The refit works again, and the forecast is as of ${asOf}.` });
  return newsOf(troubles, mended, told);
}

/** A failure is told once a day, unless an alert of one of the region's feeds has told its cause. */
export function newsOfFailure(
  cause: string,
  today: IsoDate,
  told: readonly Told[],
  toldOfFeeds: readonly Told[],
): News {
  const explains = ({ kind, text }: Told): boolean =>
    kind === 'quarantine' ? /^The \w+ feed is in quarantine/.test(cause) : text.endsWith(cause);
  const failure = {
    kind: 'failed_run',
    topic: 'failure',
    key: hashOf([today, cause]),
    text: `The refit failed, and the last forecast stays. ${cause}`,
  } as const;
  return newsOf(toldOfFeeds.some(explains) ? [] : [failure], [], told);
}

export function newsOfRetraction(
  runId: number,
  asOf: IsoDate,
  reason: string | undefined,
  latest: IsoDate | undefined,
): News {
  const text = [
    `The forecast as of ${asOf} (run ${runId}) is retracted.`,
    reason,
    latest ? `The latest is as of ${latest}.` : 'There is no other.',
  ];
  return { alerts: [{ kind: 'retraction', topic: `run/${runId}`, text: text.filter(Boolean).join(' ') }], closed: [] };
}
