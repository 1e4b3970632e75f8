import type { Day } from '../../../base/dates.js';
import { excludedBy } from '../../region/edits.js';
import { optionsFor, unitOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import type { Count, Observations } from '../../series/counts.js';
import type { Holiday } from '../../series/holidays.js';
import { breaksOf, during } from '../../series/holidays.js';
import type { Flow } from '../../series/names.js';
import { FLOWS } from '../../series/names.js';
import type { Shortfalls } from '../../series/shortfalls.js';
import { treat } from '../../series/treat.js';
import { inUnit, scaled, valueInWords } from '../../series/units.js';
import { canEnd, dispersionOf, generationTimeOf } from '../../settings/outbreaks.js';
import type { UsualRevision } from './chain-ladder.js';
import { afterVerdicts, LEAST_KNOWN, verdictsOn } from './completeness.js';
import type { Correction, Corrections } from './corrected.js';
import type { History } from './history.js';
import { nowcastOf } from './nowcast.js';
import { incompleteDaysOf, mayBeChance, TAIL } from './tail.js';
import type { Nowcast } from './totals.js';
import { completenessWarning, daysKeptSentence, daysLeftOutSentence, nowcastSentence, type Show } from './warnings.js';

/** A region's counts as they are published. */
interface Published {
  region: Region;
  observations: Observations;
  holidays?: Holiday[];
  scale?: number;
}

/** What is done about the late reports of the counts that stand. */
type Late = Pick<Correction, 'nowcast' | 'fittedTo'> & { sentence?: string };

function leftOut(series: Flow, last: Day, days: number, why: string): Late | undefined {
  if (!days) return undefined;
  return { nowcast: null, fittedTo: last - days, sentence: daysLeftOutSentence(series, last, days, why) };
}

function corrected(series: Flow, nowcast: Nowcast, show: Show): Late | undefined {
  const last = nowcast.at(-1)?.day;
  if (last === undefined) return undefined;
  const fittedTo = nowcast.findLast(({ known, day }) => known >= LEAST_KNOWN || day <= last - 14)?.day ?? last;
  return { nowcast, fittedTo, sentence: nowcastSentence(series, nowcast, show) };
}

/** Where no earlier release can tell, the shape of the last days may. */
function byShape(series: Flow, counts: readonly Count[], { region, holidays = [] }: Published): Late | undefined {
  const last = counts[counts.length - 1].day;
  const treated = treat(series, counts, last, excludedBy(region), canEnd(region));
  // After so long a run of zeros, the days before it have had time to fill up.
  if (last - treated.lastReport > TAIL.longest) return undefined;
  const days = incompleteDaysOf(treated, during(breaksOf(holidays)), generationTimeOf(region).mean);
  if (!days) return undefined;
  const all = days + last - treated.lastReport;
  if (canEnd(region) && mayBeChance(treated, days, dispersionOf(region)))
    return { nowcast: null, fittedTo: last, sentence: daysKeptSentence(series, last, all) };
  return leftOut(series, last, all, 'look incomplete, falling away as late reports do (if not, set "incompleteDays")');
}

/** What is known of a run's flows beside their counts. None of it may have been published after them. */
export interface Releases {
  history: History;
  /** How the counts of the feed's places are usually revised. */
  usual: Partial<Record<Flow, { revisions: UsualRevision[] | null }>>;
  shortfalls?: Shortfalls;
}

function correctionOf(
  series: Flow,
  input: Published,
  { history, usual, shortfalls }: Releases,
): Correction | undefined {
  const published = input.observations[series];
  const last = published.at(-1)?.day;
  if (last === undefined) return undefined;
  const set = optionsFor(input.region, series).incompleteDays;
  const snapshots = history[series] ?? [];
  const excluded = excludedBy(input.region);
  const nowcast = set === undefined ? nowcastOf(snapshots, usual[series]?.revisions ?? undefined) : null;
  const show: Show = (count) => valueInWords(inUnit(count, input.scale), unitOf(input.region));
  const evidence = {
    show,
    counts: published.filter(({ day }) => !excluded(day)),
    shortfalls: (shortfalls?.[series] ?? []).map((one) =>
      one.soFar && input.scale ? { ...one, soFar: scaled([one.soFar], input.scale)[0] } : one,
    ),
    snapshots,
    nowcast,
    canEnd: canEnd(input.region),
  };
  const verdicts = set === undefined ? verdictsOn(evidence) : [];
  const counts = afterVerdicts(published, verdicts);
  const stands = ({ day }: { day: Day }): boolean => !verdicts.some((one) => one.day === day && one.added === null);

  let late: Late | undefined;
  if (set !== undefined) late = leftOut(series, last, set, 'are incomplete, as "incompleteDays" says');
  else if (nowcast) late = corrected(series, nowcast.filter(stands), show);
  else if (nowcast === undefined && series !== 'levels') late = byShape(series, counts, input);
  if (!late && !verdicts.length) return undefined;
  return {
    nowcast: late?.nowcast ?? null,
    fittedTo: late?.fittedTo ?? counts[counts.length - 1].day,
    ...(verdicts.length && { verdicts: verdicts.map(({ day, added }) => ({ day, added })) }),
    warning: completenessWarning(series, last, verdicts, late?.sentence, show),
  };
}

/** Decides which of each flow's counts are corrected, and which are left out. */
export function nowcastStep(input: Published, releases: Releases): Corrections {
  return Object.fromEntries(
    FLOWS.flatMap((series) => {
      const correction = correctionOf(series, input, releases);
      return correction ? [[series, correction]] : [];
    }),
  );
}
