import { type Day, toDate } from '../../base/dates.js';
import { sum } from '../../base/numbers.js';
import { whole } from '../../base/text.js';
import type { Count, Curve, DataWarning } from './counts.js';
import { LONGEST_PAUSE } from './counts.js';
import type { Flow } from './names.js';
import { stepOf } from './step.js';
import { weekEnding, weeksOf } from './weeks.js';

/**
 * A series as the fits see it. Each report is spread over the days that it covers, and artefacts are unknown.
 * A day's treatment depends only on reports up to the one that covers it.
 */
export interface Treated {
  name: Flow;
  /** Whether it is now published as counts of whole weeks. */
  isWeeks: boolean;
  firstDay: Day;
  /** New counts a day, from `firstDay` to the as-of day; NaN where unknown. */
  daily: Float64Array;
  /** 1 on each day on which a usable report came. */
  reported: Uint8Array;
  /** The last such day; before `firstDay` if there is none. */
  lastReport: Day;
  /** The days of the dumps so large that the days before them were probably under-reported. */
  backlogs: Day[];
  /** 1 on each day of an unusual gap that one report caught up on, perhaps only in part. */
  patched: Uint8Array;
  /** The first day of a run of zeros or gaps at the end, which the next report will catch up on. */
  pendingFrom: Day;
  /** The first day whose count is yet to be known, and so is forecast: the day after the as-of day, or an incomplete one. */
  openFrom: Day;
  /** The error of each day's count beyond its usual noise, on the log scale. Neighbouring days err together. */
  extraSd: Float64Array;
  warnings: DataWarning[];
}

/** At this many a day, a zero is a day without a report rather than a day without a case. */
const ZERO_IS_SILENCE = 4;
/** After this long, zeros are taken at their word. */
const LONGEST_SILENCE = 28;
/** No outbreak ends at once from so many a day. Below, its zeros are believed after a week, or twice its reports' longest gap. */
const HIGHEST_LAST_RATE = 20;
const RECENT_DAYS = 14;
/** More gaps than this are not told of one by one. */
const MOST_GAPS = 10;
const DUMP_RATIO = 3;
const DUMP_EXCESS = 30;
/** In an outbreak, one funeral or one school may give so many at once. */
const CLUSTER_EXCESS = 100;
/** A dump of this many days' counts shows that the days before it were under-reported. */
const BACKLOG_DAYS = 10;
/** An unusual gap is an outage if the report after it has under this share of the usual rate. */
const OUTAGE_RATIO = 0.5;
const LONGEST_OUTAGE = 21;
/** Meanwhile the true rate may have been falling, by this factor a day. */
const FASTEST_FALL = 0.96;
/** Across weeks with no count it may have been rising, by this factor a day. */
const FASTEST_RISE = 1.07;

interface Report {
  from: number;
  to: number;
  value: number;
}

class Treatment {
  readonly daily: Float64Array;
  readonly reported: Uint8Array;
  readonly patched: Uint8Array;
  readonly warnings: DataWarning[] = [];
  readonly backlogs: Day[] = [];
  /** The first day that no report has covered yet. */
  next = 0;
  /** The daily rate of every report but the excluded, dumps too: a level that persists stops being a dump. */
  private readonly rates: Float64Array;
  private readonly spans: Uint16Array;
  /** The mean of the last fortnight of usable reports, and its last day. */
  private level = 0;
  private levelDay = 0;
  private dump: Report | undefined;
  private outageEnds = -1;
  private caughtUp = 0;

  constructor(
    private readonly series: Flow,
    private readonly firstDay: Day,
    length: number,
    private readonly excluded: (day: Day) => boolean,
    private readonly canEnd: boolean,
    private readonly isVouched: (day: Day) => boolean,
  ) {
    this.daily = new Float64Array(length).fill(NaN);
    this.rates = new Float64Array(length).fill(NaN);
    this.reported = new Uint8Array(length);
    this.patched = new Uint8Array(length);
    this.spans = new Uint16Array(length);
  }

  add({ day, value, days }: Count, previous: Day): void {
    const to = day - this.firstDay;
    if (days === 0) {
      this.next = to + 1;
      return;
    }
    // A level is no sum of events, so none is ever held back for a later report.
    if (this.series === 'levels') {
      if (!this.excluded(day)) this.keep({ from: Math.max(to - days + 1, 0), to, value });
      this.next = to + 1;
      return;
    }
    // In a feed of daily counts, absent days are either lost or caught up on: the nearer to the recent level decides.
    // A week's count is that week's alone, since in the weeks that are absent the level may have gone anywhere.
    const own = Math.max(to - days + 1, 0);
    const isCatchUp =
      days < 7 && value > this.level * Math.sqrt(days * (to - this.next + 1)) && this.level >= ZERO_IS_SILENCE;
    if (day - days > previous && !isCatchUp) {
      if (previous >= this.firstDay)
        this.warn(
          'gap',
          own - 1,
          `No ${this.series} are known for the ${day - days - previous} day(s) to ${toDate(day - days)}; they count as missing, not as zero.`,
        );
      this.next = own;
    }
    const report = { from: this.next, to, value };
    const isSilence = value === 0 && this.level >= ZERO_IS_SILENCE && !this.excluded(day);
    if (isSilence && (this.isVouched(day) || this.isLull(report))) this.keep(report);
    else if (isSilence) {
      if (to - this.next < LONGEST_SILENCE) return;
      this.warn(
        'outage',
        to,
        `No ${this.series} were reported for ${LONGEST_SILENCE} days to ${toDate(day)}. Those days are left out, and later zeros count as zeros.`,
      );
      this.level = 0;
    } else this.judge(report, days);
    this.next = to + 1;
  }

  /** Whether a run of zeros in a small outbreak has outlasted any wait for a report. */
  private isLull({ from, to }: Report): boolean {
    if (!this.canEnd || this.level >= HIGHEST_LAST_RATE) return false;
    return this.daily[from - 1] === 0 || to - from + 1 >= Math.max(7, 2 * this.longestSpanBefore(from));
  }

  private longestSpanBefore(day: number): number {
    return Math.max(...this.spans.subarray(Math.max(day - 3 * RECENT_DAYS, 0), day));
  }

  private judge(report: Report, ownDays: number): void {
    const { from, to, value } = report;
    const span = to - from + 1;
    const date = (): string => toDate(this.firstDay + to);
    const spike = this.dump;
    this.dump = undefined;
    for (let i = from; i <= to; i++) {
      if (this.excluded(this.firstDay + i)) {
        this.warn('excluded', to, `The ${this.series} of ${date()} are excluded by the region's settings.`);
        return;
      }
    }
    if (value < 0) {
      if (spike && spike.value + value >= 0 && -value > spike.value / 2) {
        this.warn(
          'reversal',
          to,
          `The spike in ${this.series} before ${date()} was reversed by ${whole(value)}; the two reports count as one.`,
        );
        this.keep({ from: spike.from, to, value: spike.value + value });
      } else
        this.warn(
          'correction',
          to,
          `${whole(value)} ${this.series} on ${date()} is a correction; the day is left out.`,
        );
      return;
    }

    const rate = value / span;
    let highest = -1;
    for (let i = Math.max(from - RECENT_DAYS, 0); i < from; i++) if (this.rates[i] > highest) highest = this.rates[i];
    const isWholeWeeks = ownDays === span && span % 7 === 0;
    const unusualGap = !isWholeWeeks && span > 3 && span > 1 + this.longestSpanBefore(from);
    const least = this.level * FASTEST_FALL ** (to - this.levelDay);
    const tooFew = rate < OUTAGE_RATIO * least && (least - rate) * span > DUMP_EXCESS;
    if (tooFew && (unusualGap || to <= this.outageEnds)) {
      if (to > this.outageEnds) {
        this.outageEnds = to + LONGEST_OUTAGE;
        this.warn(
          'outage',
          to,
          `Reporting of ${this.series} broke off on ${toDate(this.firstDay + from)} and did not catch up; days are left out until it recovers.`,
        );
      }
      return;
    }
    this.outageEnds = -1;
    // After an outage few recent days are known, and they may all be low ones.
    if (this.level > 0) highest = Math.max(highest, 1.5 * this.level);
    if (isWholeWeeks) highest *= FASTEST_RISE ** Math.max(from - 1 - this.levelDay, 0);
    // A young outbreak may multiply severalfold in a week, as it did in the last.
    if (isWholeWeeks && this.canEnd)
      highest *= Math.max((this.daily[from - 1] + 1) / (this.daily[from - 8] + 1) || 1, 1);
    const excess = this.canEnd ? CLUSTER_EXCESS : DUMP_EXCESS;
    if (from >= RECENT_DAYS && highest >= 0 && value > DUMP_RATIO * highest * span + excess) {
      this.warn(
        'dump',
        to,
        `${whole(value)} ${this.series} on ${date()} is over ${DUMP_RATIO} times any recent day. It is treated as a backlog and left out.`,
      );
      this.rates.fill(rate, from, to + 1);
      this.dump = report;
      if (value > BACKLOG_DAYS * this.level) this.backlogs.push(this.firstDay + to);
      return;
    }
    if (unusualGap) this.patched.fill(1, from, to + 1);
    if (unusualGap)
      this.warn(
        'catch-up',
        to,
        `The ${whole(value)} ${this.series} of ${date()} follow ${span - 1} days without a report, and are fitted over all ${span}.`,
      );
    else if (span > 1 && !(isWholeWeeks && span === 7) && this.caughtUp++ === 0)
      this.warn(
        'irregular',
        to,
        `From ${date()}, some reports of ${this.series} cover several days. Each is fitted over the days it covers.`,
      );
    this.keep(report);
  }

  private keep({ from, to, value }: Report): void {
    this.daily.fill(value / (to - from + 1), from, to + 1);
    this.rates.fill(value / (to - from + 1), from, to + 1);
    this.reported[to] = 1;
    this.spans[to] = to - from + 1;
    let total = 0;
    let known = 0;
    for (let i = Math.max(to - RECENT_DAYS + 1, 0); i <= to; i++) {
      if (Number.isNaN(this.daily[i])) continue;
      total += this.daily[i];
      known++;
    }
    this.level = total / Math.max(known, 7);
    this.levelDay = to;
  }

  private warn(kind: string, at: number, message: string): void {
    this.warnings.push({ kind, series: this.series, date: toDate(this.firstDay + at), message });
  }
}

/** A series with many gaps gets one warning for them all, dated by the last. */
function withGapsTogether(series: Flow, warnings: DataWarning[]): DataWarning[] {
  const gaps = warnings.filter(({ kind }) => kind === 'gap');
  if (gaps.length <= MOST_GAPS) return warnings;
  const last = gaps[gaps.length - 1];
  const message = `${last.message} So do ${gaps.length - 1} earlier gaps. If such days had no ${series}, set the feed's "missingDays" to zero.`;
  return warnings.flatMap((one) => (one === last ? { ...last, message } : one.kind === 'gap' ? [] : one));
}

/**
 * Marks a series' reporting artefacts, using nothing after `asOf`. The counts themselves are not changed. `canEnd` is set
 * for a pathogen whose outbreaks end, and `isVouched` for the days whose zeros are known to be true.
 */
export function treat(
  series: Flow,
  counts: readonly Count[],
  asOf: Day,
  excluded: (day: Day) => boolean = () => false,
  canEnd = false,
  isVouched: (day: Day) => boolean = () => false,
): Treated {
  const firstDay = counts.length && counts[0].day <= asOf ? counts[0].day - Math.max(counts[0].days - 1, 0) : asOf;
  const treatment = new Treatment(series, firstDay, asOf - firstDay + 1, excluded, canEnd, isVouched);
  for (let i = 0; i < counts.length && counts[i].day <= asOf; i++)
    treatment.add(counts[i], i ? counts[i - 1].day : firstDay - 1);
  const { daily, reported, patched, warnings, backlogs, next } = treatment;
  return {
    name: series,
    isWeeks: stepOf(counts.filter(({ day }) => day <= asOf).slice(-4)) === 'week',
    openFrom: asOf + 1,
    extraSd: new Float64Array(daily.length),
    firstDay,
    daily,
    reported,
    patched,
    lastReport: firstDay + reported.lastIndexOf(1),
    pendingFrom: firstDay + next,
    backlogs,
    warnings: withGapsTogether(series, warnings),
  };
}

/** A day's treated count; NaN where it is unknown or outside the series. */
export function countOn(series: Treated, day: Day): number {
  return series.daily[day - series.firstDay] ?? NaN;
}

export function dailyOf(series: Treated): Curve {
  return (day) => countOn(series, day);
}

/** The mean `extraSd` of the week that ends on a day. */
export function weekExtraSd({ extraSd, firstDay }: Treated, end: Day): number {
  return weekEnding((day) => extraSd[day - firstDay] ?? 0, end).total / 7;
}

/** Whether its last reports, or those up to a day, came once a week or less often. */
export function isWeekly({ reported, lastReport, firstDay }: Treated, day: Day = lastReport): boolean {
  return sum(reported, Math.max(day - firstDay - 20, 0), day - firstDay) <= 3;
}

/** Why a series is too old to fit; undefined if it is not. */
export function silence({ name, lastReport, openFrom }: Treated): string | undefined {
  const days = openFrom - 1 - lastReport;
  return days > LONGEST_PAUSE ? `there has been no usable report of ${name} for ${days} days` : undefined;
}

/** The totals of its last weeks, oldest first. A week's known days stand for the others, and one with none is left out. */
export function pastTotals(series: Treated, weeks = Infinity): number[] {
  const from = Math.max(series.firstDay, series.lastReport - 7 * weeks + 1);
  return weeksOf(dailyOf(series), from, series.lastReport).flatMap(({ total, days }) =>
    days ? 7 * (total / days) : [],
  );
}
