import { groupBy } from '../../../base/groups.js';
import { lowest, mean, median, sum } from '../../../base/numbers.js';
import { quote, whole } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { Count } from '../../../core/series/counts.js';
import { suppressedRange } from '../cells/numbers.js';
import type { ReadContext } from '../findings.js';
import { someOf } from '../problems.js';
import type { Cell } from './cells.js';
import { isKnown } from './cells.js';
import type { Column, ColumnPart } from './column.js';

/** A part below this share of the sum, or this many a day, can be done without on a day that withholds it. */
const SLIGHT = { share: 0.1, count: 10 };

/** Marks the numbers that stand for a withheld count. A true correction is seldom exactly -99, and seldom alone. */
export function markCodes(cells: readonly Cell[]): void {
  const negative = cells.filter(({ value }) => value < 0);
  for (const [code, marked] of groupBy(negative, ({ value }) => String(value))) {
    const isCode = /^-(99+|888+)$/.test(code)
      ? marked.length > negative.length / 2
      : /^-[19]$/.test(code) &&
        marked.length === negative.length &&
        marked.length >= 3 &&
        !cells.some(({ value }) => value === 1);
    if (isCode) for (const cell of marked) Object.assign(cell, { value: NaN, suppressed: code });
  }
}

function largeParts(parts: readonly ColumnPart[]): ColumnPart[] {
  const usual = parts.map(({ cells }) => median(cells.filter(isKnown).map(({ value }) => value)) || 0);
  const least = Math.max(SLIGHT.share * sum(usual), SLIGHT.count);
  return parts.filter((_, i) => usual[i] > least);
}

function rangeOf({ suppressed = '' }: Cell): [number, number] {
  return suppressedRange(suppressed) ?? [0, Infinity];
}

/**
 * Says what a column withholds. Leaving out only the small counts would raise a fit, so one with known bounds is
 * given their middle, where it is a new count. Gives the days whose sum lacks a large part.
 */
export function settleSuppressed(
  { series, label, parts }: Column,
  areNew: boolean,
  { asPublished, findings }: ReadContext,
): Completeness[] {
  const marked = parts.flatMap(({ cells }) => cells.filter((cell) => cell.suppressed));
  if (!marked.length) return [];

  const bounded = areNew ? marked.filter((cell) => rangeOf(cell)[1] < Infinity) : [];
  const shown = sum(parts.flatMap(({ cells }) => cells.filter(isKnown).map(({ value }) => value)));
  const lacking = (areNew ? largeParts(parts) : []).flatMap(({ cells }) =>
    cells.flatMap((cell) => (cell.suppressed && rangeOf(cell)[1] === Infinity ? cell.day : [])),
  );

  const [least, most] = [0, 1].map((end) => whole(sum(bounded.map((cell) => rangeOf(cell)[end]))));
  const sentences = [
    `${whole(marked.length)} of the ${whole(sum(parts.map(({ cells }) => cells.length)))} cells under ${quote(label)} are suppressed (${someOf(new Set(marked.map((cell) => cell.suppressed ?? '')))}).`,
    bounded.length &&
      `They leave out ${least} to ${most} ${series}, beside the ${whole(shown)} that are given; the fit takes the middle of each range.`,
    bounded.length < marked.length &&
      `${bounded.length ? 'Those with no bounds' : 'They'} are left out${parts.length > 1 && areNew ? ', so the sum is too low on their days' : ''}.`,
  ];
  findings.warn(
    'suppressed',
    sentences.filter(Boolean).join(' '),
    series,
    marked.reduce((last, { day }) => Math.max(last, day), 0),
  );
  if (!asPublished) for (const cell of bounded) cell.value = Math.floor(mean(rangeOf(cell)));
  const summed = new Set(parts.flatMap(({ cells }) => cells.filter(isKnown).map(({ day }) => day)));
  const cause = 'the count of a large part of the sum is suppressed';
  return [...new Set(lacking)].sort((a, b) => a - b).flatMap((day) => (summed.has(day) ? { day, cause } : []));
}

/** A blank adds nothing to a sum, which is far from the truth where its part is usually large. */
export function warnOfBlankParts(
  { series, label, parts }: Column,
  sums: readonly Count[],
  { findings }: ReadContext,
): void {
  if (parts.length < 2) return;
  const summed = new Set(sums.map(({ day }) => day));
  const blanks = largeParts(parts).flatMap(({ cells }) =>
    cells.filter((cell) => !isKnown(cell) && !cell.suppressed && summed.has(cell.day)),
  );

  if (!blanks.length) return;
  const last = lowest(blanks, ({ day }) => -day);
  findings.warn(
    'gap',
    `${whole(blanks.length)} cell(s) of large parts under ${quote(label)} are blank, so the sum is too low on their days. The last is on line ${last.line}.`,
    series,
    last.day,
  );
}
