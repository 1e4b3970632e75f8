import type { Day } from '../../base/dates.js';
import { toDate, toDay } from '../../base/dates.js';
import { significant } from '../../base/numbers.js';
import { listed, percent } from '../../base/text.js';
import type { Digest } from '../future/outputs/digest.js';
import { INTENSITIES } from '../future/outputs/intensity.js';
import { endCaveats, sinceLastCaseInWords } from '../future/outputs/outbreak-words.js';
import type { Outlook } from '../future/outputs/outlook.js';
import { chanceInWords } from '../future/outputs/outlook-words.js';
import { peakOf } from '../future/outputs/peak.js';
import { growthInWords } from '../present/rt/rt.js';
import { MEASURES, valueInWords } from '../series/units.js';

// What a health officer asks of a region, answered from what its run stored. No word here needs a modeller.

/** An answer in a few words, and the sentences that back it. */
export interface Finding {
  question: string;
  answer: string;
  detail: string;
}

/** A season before this one: the weekly totals from its first week on, in the series' unit. */
export interface EarlierSeason {
  name: string;
  weeks: (number | null)[];
}

/** How the checked forecasts of a period did. `relativeError` is over that of assuming no change. */
export interface TrackRecord {
  period: string;
  forecasts: number;
  relativeError: number | null;
  coverage95: number;
}

/** Fewer checked forecasts say little, since those of one run share its errors. */
const LEAST_CHECKED = 12;
/** Errors within this share of each other count as alike. */
const ALIKE = 0.05;
/** A 95% interval that holds fewer outcomes than this is too narrow. */
const LEAST_COVERAGE = 0.85;
/** The IPCC's least chance of what is likely. */
const LIKELY = 0.66;
const COMPARED_SEASONS = 3;

function finding(question: string, answer: string, ...sentences: (string | false | null | undefined)[]): Finding {
  return {
    question,
    answer: `${answer[0].toUpperCase()}${answer.slice(1)}`,
    detail: sentences.filter(Boolean).join(' '),
  };
}

/** A forecast's figure has no more digits than this. */
function about(value: number, { unit }: Pick<Digest, 'unit'>): string {
  return valueInWords(significant(value, 2), unit);
}

/** A rate's unit is long, so a finding gives it once and leaves it off the other figures. */
function bare(text: string): string {
  return text.replaceAll(MEASURES['per-100k'].suffix, '');
}

function counted(text: string, { series, unit }: Pick<Digest, 'series' | 'unit'>): string {
  return unit ? text : `${text} ${text === '1' ? series.replace(/s$/, '') : series}`;
}

function lastWeekOf({ margins, series }: Outlook): Day {
  return margins[series]?.now ?? NaN;
}

export function howMuch(digest: Digest, population: number): Finding {
  const { unit, weeks, weekEnd, isNowcast, outlook, period = 'week' } = digest;
  const question = 'How much is there?';
  const [before = null, last = null] = [weeks.at(-2), weeks.at(-1)];
  if (last === null) return finding(question, 'not known', `The ${period} to ${weekEnd} has no report.`);
  const told = (value: number): string => (isNowcast ? `about ${about(value, digest)}` : valueInWords(value, unit));
  const named = unit === 'proportion' || unit === 'concentration' ? `a ${unit} of ` : '';
  const outbreak = outlook?.outbreak;
  return finding(
    question,
    `${named}${counted(told(last), digest)} in the ${period} to ${weekEnd}`,
    !unit &&
      population > 0 &&
      last > 0 &&
      `That is ${significant((1e5 * last) / population, isNowcast ? 2 : 3)} per 100,000 people.`,
    before !== null && `The ${period} before had ${told(before)}.`,
    isNowcast && 'These figures allow for reports that are still to come, or that were not used.',
    outbreak &&
      `The outbreak has had ${counted(valueInWords(outbreak.cases), digest)} since ${outbreak.firstCase}${outbreak.previousCase ? `, after an earlier one that ended with a case on ${outbreak.previousCase}` : ''}.`,
  );
}

/** Undefined without seasons. `earlier` is newest first. */
export function howItCompares(outlook: Outlook, earlier: readonly EarlierSeason[]): Finding | undefined {
  const { season, unit } = outlook;
  if (!season) return undefined;
  const question = 'How does that compare with earlier seasons?';
  const now = season.week ? toDay(season.week) : lastWeekOf(outlook);
  const at = (now - toDay(season.start) - 6) / 7;
  const same = earlier.slice(0, COMPARED_SEASONS).flatMap(({ name, weeks }) => {
    const value = weeks[at] ?? null;
    return value === null ? [] : `${valueInWords(value, unit)} in ${name}`;
  });
  const sameWeek = same.length > 0 && `The same week had ${bare(listed(same))}.`;
  const { thresholds, intensity, onset, note } = season;
  if (!thresholds || !intensity)
    return finding(
      question,
      thresholds ? 'the last week is not known' : 'too few earlier seasons to say',
      sameWeek,
      note,
    );
  const limits = thresholds.map((value) => valueInWords(value, unit));
  const level = INTENSITIES.indexOf(intensity);
  if (!onset)
    return finding(
      question,
      'the season has not begun',
      `It begins with two weeks in a row above ${limits[0]}.`,
      sameWeek,
      note,
    );
  const span = [
    level > 0 && `above ${level < limits.length ? bare(limits[level - 1]) : limits[level - 1]}`,
    level < limits.length && `no more than ${limits[level]}`,
  ];
  return finding(
    question,
    level ? `${intensity} intensity` : 'back at the baseline',
    `The week to ${toDate(now)} is ${level ? intensity : 'at the baseline'}, which means ${span.filter(Boolean).join(' and ')}.`,
    `The season began in the week to ${onset}.`,
    sameWeek,
    note,
  );
}

/** `growthRate` is by the day, on the log scale. */
export function whereItHeads(digest: Digest, outlook: Outlook | null, growthRate: number | null): Finding {
  const { trend, isSparse, weeks, weekEnd, ahead, period = 'week' } = digest;
  const question = 'Where is it heading?';
  const quiet = sinceLastCaseInWords(outlook?.outbreak);
  if (quiet && outlook?.outbreak) return finding(question, quiet, endCaveats(outlook.outbreak));
  const [before = null, last = null] = [weeks.at(-2), weeks.at(-1)];
  const isClear = trend !== null && trend !== 'not changing' && growthRate !== null;
  const isAgainst = isClear && before !== null && last !== null && (last - before) * growthRate < 0;
  const now = outlook ? toDate(lastWeekOf(outlook)) : weekEnd;
  // The week that the outlook's "in two weeks" means.
  const coming = ahead[1];
  const [low, , middle, , high] = coming?.points.map((value) => about(value, digest)) ?? [];
  return finding(
    question,
    outlook?.summary ?? trend ?? (isSparse ? 'too few for a trend' : 'of unknown trend'),
    isClear &&
      `The underlying trend is ${growthInWords(growthRate, period)}${isAgainst ? `, though the last ${period} went the other way` : ''}.`,
    coming &&
      `The forecast for the ${period} to ${coming.end} is about ${counted(middle, digest)} (95% interval ${bare(low)} to ${bare(high)}).`,
    now < weekEnd && `Chances are counted from the week to ${now}, the last whole calendar week.`,
    now > weekEnd && `Chances are counted from the ${period} to ${now}, whose count is itself forecast.`,
  );
}

/** Undefined without seasons. */
export function whenItPeaks(outlook: Outlook): Finding | undefined {
  const peak = peakOf(outlook.answers);
  if (!peak) return undefined;
  const question = 'When may it peak?';
  const [early, middle, late] = peak.week;
  const [low, median, high] = peak.size.map((value) => about(value, outlook));
  const isPast = toDay(middle) < lastWeekOf(outlook);
  return finding(
    question,
    isPast
      ? `it ${peak.passed < LIKELY ? 'may have' : 'has likely'} peaked, in the week to ${middle}`
      : `around the week to ${middle}`,
    early !== late && `It could be any week ending from ${early} to ${late} (90% interval).`,
    `The highest week comes to about ${counted(median, outlook)}${low === high ? '' : ` (90% interval ${bare(low)} to ${bare(high)})`}.`,
    `The chance that no later week will be higher than those so far is ${chanceInWords(peak.passed)}.`,
    toDay(middle) > lastWeekOf(outlook) &&
      /declining|turn down/.test(outlook.summary) &&
      'A fall in the next weeks may be followed by a higher rise.',
    outlook.season?.seasons === 0 && 'With no earlier season to go by, this is only a rough guide.',
  );
}

/** An error against that of assuming no change, as "23% smaller". */
export function errorInWords(relative: number): string {
  if (Math.abs(relative - 1) < ALIKE) return 'about the same';
  return `${percent(Math.abs(relative - 1))} ${relative < 1 ? 'smaller' : 'larger'}`;
}

function verdictOn({ forecasts, relativeError, coverage95 }: TrackRecord): string {
  if (forecasts < LEAST_CHECKED || relativeError === null) return 'too few forecasts have been checked to say';
  const error = Math.abs(relativeError - 1) < ALIKE ? 'no better' : relativeError < 1 ? 'better' : 'worse';
  const narrow = coverage95 < LEAST_COVERAGE ? `, ${error === 'better' ? 'but' : 'and'} too sure of themselves` : '';
  return `forecasts have been ${error} than assuming no change${narrow}`;
}

/** `caution` is a verdict that overrides the record's, and `caveats` are further sentences. */
export function howFarToTrust(
  record: TrackRecord | undefined,
  caution: string | undefined,
  caveats: readonly string[],
): Finding {
  const error = record && record.forecasts >= LEAST_CHECKED ? record.relativeError : null;
  return finding(
    'How far can this be trusted?',
    caution ?? (record ? verdictOn(record) : 'no recent forecast has been checked yet'),
    record
      ? `${record.period}, ${record.forecasts} ${record.forecasts === 1 ? 'forecast has' : 'forecasts have'} been checked, and the 95% interval held ${percent(record.coverage95)} of the outcomes.`
      : 'Go by the whole interval, and not by its middle.',
    error !== null && `Against assuming no change, their error was ${errorInWords(error)}.`,
    ...caveats,
  );
}
