import type { IsoDate } from '../../base/dates.js';
import { addDays, toDay } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import { percent } from '../../base/text.js';
import type { Digest } from '../future/outputs/digest.js';
import { endSentence, returnSentence } from '../future/outputs/outbreak-words.js';
import { mayBeOver } from '../present/flags/outbreak.js';
import type { DataWarning } from '../series/counts.js';
import { logOffsetOf, valueInWords } from '../series/units.js';

/** In the order in which they are listed. */
export const CHANGE_KINDS = ['broken', 'mended', 'flag', 'trend', 'revision', 'stage'] as const;

/** One way in which a run differs from the one before it. */
export interface RunChange {
  kind: (typeof CHANGE_KINDS)[number];
  text: string;
}

export interface Compared {
  asOf: IsoDate;
  digest: Digest | null;
}

/** A revision is large if it moves this many, and this share of the last week or of all before it. */
const LARGE = { count: 20, ofWeek: 0.25, ofEarlier: 0.05 };

function revisions(before: Digest, asOf: IsoDate, now: Digest, daysLater: number): RunChange[] {
  if (before.series !== now.series || daysLater < 0 || daysLater > now.published.length - 7) return [];
  // A count that either run left out is no revision.
  const isCompared = (i: number): boolean => before.published[i] !== null && now.published[i - daysLater] !== null;
  const split = ({ published, before: earlier }: Digest, back: number): number[] => {
    const own = published.map((count, i) => (isCompared(i + back) ? (count ?? 0) : 0));
    const last = own.length - 1 - back;
    return [sum(own, last - 6, last), earlier + sum(own, 0, last - 7)];
  };
  const [old, revised] = [split(before, 0), split(now, daysLater)];
  return [`of the ${now.period ?? 'week'} to ${asOf}`, `up to ${addDays(asOf, -7)}`].flatMap((when, i): RunChange[] =>
    Math.abs(revised[i] - old[i]) >=
    Math.max(LARGE.count * logOffsetOf(now.unit), (i ? LARGE.ofEarlier : LARGE.ofWeek) * old[i])
      ? [
          {
            kind: 'revision',
            text: `The ${now.series} ${when} were revised ${now.unit && i ? `by ${percent(revised[i] / old[i] - 1)}` : `from ${valueInWords(old[i], now.unit)} to ${valueInWords(revised[i], now.unit)}`}.`,
          },
        ]
      : [],
  );
}

/** How a region's latest forecast differs from the one that it replaces. `flags` are those that it raised and withdrew. */
export function changesOfForecast(
  before: Compared,
  now: Compared,
  flags: { raised: string[]; withdrawn: string[] },
): RunChange[] {
  const changes = [
    ...flags.raised.map((text): RunChange => ({ kind: 'flag', text })),
    ...flags.withdrawn.map((text): RunChange => ({ kind: 'flag', text: `Withdrawn: ${text}` })),
  ];
  if (!before.digest || !now.digest) return changes;
  const [was, is] = [before.digest.trend, now.digest.trend];
  const [wasOver, isOver] = [before, now].map(({ digest }) => digest?.outlook?.outbreak?.isOver);
  const outbreak = now.digest.outlook?.outbreak;
  if (outbreak && isOver && !wasOver) changes.push({ kind: 'flag', text: endSentence(outbreak) });
  if (outbreak && wasOver && !isOver)
    changes.push({ kind: 'flag', text: returnSentence(outbreak, before.digest.outlook?.outbreak?.lastCase) });
  if (was && !is)
    changes.push(
      !now.digest.isSparse
        ? { kind: 'broken', text: 'There is no longer a trend, since too few recent days are known.' }
        : { kind: 'trend', text: `There are now too few ${now.digest.series} for a trend; it was ${was}.` },
    );
  else if (is !== was) changes.push({ kind: 'trend', text: `Now ${is}; it was ${was ?? 'unknown'}.` });
  const [then, level] = [before, now].map(({ digest }) => digest?.outlook?.season?.intensity);
  if (then && level && then !== level)
    changes.push({ kind: 'trend', text: `The intensity is now ${level}; it was ${then}.` });
  return [...changes, ...revisions(before.digest, before.asOf, now.digest, toDay(now.asOf) - toDay(before.asOf))];
}

/** What broke or was mended between the attempt before and a run that has succeeded. */
export function changesOfFeeds(
  before: { status: string; notices: readonly DataWarning[] },
  { notices, digest }: { notices: readonly DataWarning[]; digest: Digest | null },
): RunChange[] {
  const troubles = (all: readonly DataWarning[]): DataWarning[] =>
    all.filter(({ kind }) => kind === 'stale' || kind === 'unreachable');
  const [[was], [is]] = [troubles(before.notices), troubles(notices)];
  if (before.status === 'failed') return [{ kind: 'mended', text: 'Its run works again.' }];
  const implausible = notices.find(
    ({ kind, date }) => kind === 'implausible' && !before.notices.some((one) => one.kind === kind && one.date === date),
  );
  if (implausible && !is) return [{ kind: 'broken', text: implausible.message }];
  if (is && !was) return [{ kind: 'broken', text: is.message }];
  return was && !is && !mayBeOver(digest?.outlook?.outbreak)
    ? [{ kind: 'mended', text: 'Its feeds have new data again.' }]
    : [];
}
