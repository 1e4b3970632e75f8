import type { IsoDate } from '../../../base/dates.js';
import { clamp } from '../../../base/numbers.js';
import { percent } from '../../../base/text.js';
import type { Trend } from '../../present/rt/trend.js';

/** A chance from sample paths, which cannot tell the last percent. */
export function chanceInWords(chance: number): string {
  return chance < 0.01 ? 'under 1%' : chance > 0.99 ? 'over 99%' : percent(chance);
}

/** In the IPCC's words. A chance from sample paths is never told as a certainty. */
function likelyTo(chance: number, what: string): string {
  const word = chance >= 0.9 ? 'very likely' : chance >= 0.66 ? 'likely' : 'more likely than not';
  return `${word} to ${what} (${percent(clamp(chance, 0.01, 0.99))})`;
}

/** The chances that the fourth week ahead is above the last, and that the highest of those weeks comes within two. Months have none. */
export interface Turns {
  inFourWeeks: number;
  ofTurning: number;
  /** That the season's own peak is the last week or one of the next two. Without seasons, the same as `ofTurning`. */
  ofPeaking: number;
}

/** Under this, a direction is not worth telling, unless it goes against the present trend. */
export const WORTH_TELLING = 0.6;

/** The present trend and the outlook in one clause, as "still growing, and likely to peak within two weeks (70%)". `inTwo` is the chance that the period after next is above the last. */
export function outlookInWords(
  trend: Trend | 'too few for a trend' | 'of unknown trend',
  { inTwo, inFourWeeks = 0, ofTurning = 0, ofPeaking = 0 }: { inTwo: number } & Partial<Turns>,
  period: 'week' | 'month' = 'week',
): string {
  if (Number.isNaN(inTwo)) return `${trend}, with no count of the last ${period} to compare the forecast with`;
  const [higher, noHigher] = [
    likelyTo(inTwo, `be higher in two ${period}s`),
    likelyTo(1 - inTwo, `be no higher in two ${period}s`),
  ];
  if (trend.includes('growing')) {
    if (ofPeaking > 0.5) return `still ${trend}, and ${likelyTo(ofPeaking, 'peak within two weeks')}`;
    if (ofTurning > 0.5) return `still ${trend}, but ${likelyTo(ofTurning, 'turn down within two weeks')}`;
    return inTwo > 0.5 ? `${trend}, and ${higher}` : `still ${trend}, but ${noHigher}`;
  }
  if (trend.includes('declining')) {
    if (inTwo > 0.5) return `still ${trend}, but ${higher}`;
    return inFourWeeks > 0.5
      ? `still ${trend}, but ${likelyTo(inFourWeeks, 'be higher in four weeks')}`
      : `${trend}, and ${noHigher}`;
  }
  const isOpen = trend !== 'too few for a trend' && Math.max(inTwo, 1 - inTwo) < WORTH_TELLING;
  return `${trend}, and ${isOpen ? 'about as likely to rise as to fall' : inTwo > 0.5 ? higher : noHigher}`;
}

/** The sentences on Rt and growth, with their date if the counts after it were not used. */
export function dated(
  growth: string | undefined,
  dataTo: IsoDate | null | undefined,
  asOf: IsoDate | null,
): string | undefined {
  return growth && dataTo && dataTo !== asOf
    ? `As of ${dataTo}, the date of the last usable count, ${growth.replace(/^The/, 'the')}`
    : growth;
}

/** The sentences on Rt and growth, followed by the outlook, so that the present is never read as the forecast. */
export function withOutlook(growth: string | undefined, summary: string | null | undefined): string | undefined {
  return [growth, summary && `Outlook: ${summary}.`].filter(Boolean).join(' ') || undefined;
}
