import { EpirefitError } from '../../../base/errors.js';
import { fold } from '../../../base/text.js';
import { USUAL_DAYS } from '../../../core/series/step.js';

// A series is daily, weekly or monthly. Any longer period is refused by its name, however the file dates it.

/** How a cell or a header writes each, as in 2024-Q1, "1er trimestre", 2024H2, "Jan-Mar 2024", FY2024 and 2023-2024. */
const WRITTEN: [name: string, pattern: RegExp][] = [
  ['quarterly', /(^|[\d ])(q|t|qtr) ?[1-4]( |$)|^[1-4] ?[qt]( |\d|$)|\b(quarter|qtr|quartal|kwartaal|trimestre)\b/],
  ['half-yearly', /(^|[\d ])h ?[12]( |$)|^[12] ?h( |\d|$)|\b(half ?year|half|semester|semestre|halbjahr)\b/],
  ['for several months each', /^\d{6}b$|\bbimestre\b|^(jan|apr|jul|oct)[a-z]* (to )?(mar|jun|sep|dec)[a-z]* \d+$/],
  ['yearly', /^(fy ?)?(19|20)\d\d( 0| \d\d| (19|20)\d\d)?$|^(\w+ )?(year|ano|anio|jahr|annee|anno)$/],
];

/** The shortest long period that any of some cells or headers writes. */
export function longPeriodIn(texts: readonly string[]): string | undefined {
  const folded = texts.map((text) => fold(text.slice(0, 60)));
  return WRITTEN.find(([, pattern]) => folded.some((text) => pattern.test(text)))?.[0];
}

/** The name of a period of about so many days. */
export function longPeriodOf(days: number): string {
  const months = Math.round(days / USUAL_DAYS.month);
  if (Math.abs(days / months - USUAL_DAYS.month) > 2) return `for ${Math.round(days)} days each`;
  return { 3: 'quarterly', 6: 'half-yearly', 12: 'yearly' }[months] ?? `for ${months} months each`;
}

export function tooLong(period: string, evidence: string): EpirefitError {
  return new EpirefitError(
    'data',
    `The feed's figures are ${period}: ${evidence}. No period that is longer than a month can be read or forecast.`,
    'Use a daily, weekly or monthly feed. If this file has such dates too, name their column in "columns.date" (or --column date=NAME).',
  );
}
