import { groupBy } from '../../../base/groups.js';
import { roundTo, sum } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { ReadContext } from '../findings.js';
import { type Cell, isKnown } from './cells.js';
import type { Column } from './column.js';

/** The usual coverage is that of so many last days. */
const USUAL_DAYS = 182;
/** Coverage always wavers a little. A count with this share of the usual one is whole. */
const ENOUGH = 0.9;

/** The upper quartile of a part's recent coverage, or its newest if that is higher: the level that is forecast. */
function usualCoverage(cells: readonly Cell[]): number {
  const told = cells.filter(({ coverage }) => coverage !== undefined);
  const recent = told
    .filter(({ day }) => day > told[told.length - 1].day - USUAL_DAYS)
    .map(({ coverage = 0 }) => coverage);
  return Math.max(recent.toSorted((a, b) => a - b)[Math.floor(0.75 * recent.length)] ?? 0, recent.at(-1) ?? 0);
}

/** The counts to which fewer sites reported than usually do, by the file's own column. */
export function ofCoverage({ slot, parts }: Column, { table: { header } }: ReadContext): Completeness[] {
  const column = header.slots[slot].coverage;
  if (column === undefined) return [];
  const cause = `${quote(header.cells[column])} shows that fewer sites reported than usually do`;
  const shares = parts.flatMap(({ cells }) => {
    const usual = usualCoverage(cells);
    let size = 0;
    return cells.filter(isKnown).map(({ day, value, coverage = usual }) => {
      const share = usual ? Math.min(coverage / usual, 1) : 1;
      // In a sum, a part weighs as much as its whole count would: with no site at all, as much as it last did.
      if (share > 0) size = Math.max(value, 1) / share;
      return { day, share, size: size || 1 };
    });
  });
  return [...groupBy(shares, ({ day }) => day)]
    .map(([day, own]) => {
      const share = sum(own.map((one) => one.share * one.size)) / sum(own.map(({ size }) => size));
      return { day, share: roundTo(share, 3), cause };
    })
    .filter(({ share }) => share < ENOUGH)
    .sort((a, b) => a.day - b.day);
}
