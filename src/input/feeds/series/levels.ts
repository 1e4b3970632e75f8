import { type Day, nextSaturday, toDate } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { median, significant, sum } from '../../../base/numbers.js';
import { quote } from '../../../base/text.js';
import type { Completeness } from '../../../core/series/completeness.js';
import type { Count } from '../../../core/series/counts.js';
import type { Version } from '../../../core/series/revisions.js';
import { MEASURES, type Measure } from '../../../core/series/units.js';
import type { ReadContext } from '../findings.js';
import { hasVersions } from '../header/header.js';
import { unitClaimedBy } from '../kinds/claims.js';
import { isKnown } from '../parts/cells.js';
import type { Column } from '../parts/column.js';
import { AWAIT_FIX, problemAt, settleWith, someOf } from '../problems.js';
import { dateByLastDay, daysCovered, MONTH, spacingOf, spanName } from './spans.js';
import { versionsOf } from './versions.js';

// The last step of reading what is no count: check each value against its unit, and make weeks of days.

function checkUnit({ label, slot, parts }: Column, unit: Measure, { table }: ReadContext): void {
  if (parts.length > 1)
    throw new EpirefitError(
      'data',
      `A ${unit === 'per-100k' ? 'rate' : unit} cannot be added up over places or groups, as those of ${someOf(new Set(parts.map(({ name }) => name)), 5)} would be.`,
      'Choose one with "place" (or --place) or the feed\'s "where", or name its column in "columns.levels".',
    );
  // Cells such as 2.5% are read as either a proportion or a percent.
  const claimed = table.percentages.has(slot) ? (unit === 'proportion' ? unit : 'percent') : unitClaimedBy(label);
  if (claimed && claimed !== unit)
    throw new EpirefitError(
      'data',
      `${quote(label)} is written in the unit ${claimed}, but that is set to ${unit}.`,
      settleWith('unit', claimed),
    );
}

/** Refuses a value that the unit rules out, unless the region excludes or replaces it. */
function checkRange({ label, parts }: Column, unit: Measure, { excused }: ReadContext): void {
  const { most } = MEASURES[unit];
  const cells = parts[0].cells.filter(isKnown);
  const outside = cells.filter(({ day, value }) => (value < 0 || value > most) && !excused(day));
  if (outside.length)
    throw problemAt(
      outside[0].line,
      `${outside[0].value} under ${quote(label)} is ${outside[0].value < 0 ? 'negative' : `above ${most}`}, which the unit ${unit} rules out.`,
      outside.length > 0.1 * cells.length ? 'Check the feed\'s "unit" (or --unit).' : AWAIT_FIX,
    );
}

/** How values that come more often than weekly make a week's. Daily rates may be each day's own, or sums of the last seven. */
function ruleFor(unit: Measure, { table }: ReadContext): 'sum' | 'mean' | 'last' {
  const { counts } = table.settings.options;
  if (counts === 'rolling-week') return 'last';
  if (MEASURES[unit].overDays === 'mean') return 'mean';
  if (counts === 'daily') return 'sum';
  throw new EpirefitError(
    'data',
    'A rate for each day may be of that day alone, or of the seven days up to it.',
    settleWith('counts', 'daily or rolling-week'),
  );
}

function weekOf({ day }: Count): Day {
  return nextSaturday(day - 1);
}

interface Weeks {
  counts: Count[];
  unfinished: Completeness[];
}

/**
 * Sunday-to-Saturday weeks. A mean is weighted by any denominators, and needs half of the values that a week usually has.
 * The last week is under way until its values reach the weekday on which those of the others usually end.
 */
function inWeeks(values: readonly Count[], rule: ReturnType<typeof ruleFor>, weights: ReadonlyMap<Day, number>): Weeks {
  if (rule === 'last') return { counts: values.filter((one) => one.day === weekOf(one)), unfinished: [] };
  const weeks = [...groupBy(values, weekOf)].map(([day, own]) => {
    const isWeighted = rule === 'mean' && own.every((one) => weights.get(one.day));
    const weightOf = (one: Count): number => (isWeighted ? Number(weights.get(one.day)) : 1);
    const total = sum(own.map((one) => one.value * weightOf(one)));
    const value = significant(rule === 'sum' ? total : total / sum(own.map(weightOf)), 6);
    return { count: { day, value, days: 7 }, size: own.length, short: day - own[own.length - 1].day };
  });
  const least = rule === 'sum' ? 7 : median(weeks.map(({ size }) => size)) / 2;
  const last = weeks.at(-1);
  const isUnderWay = last && last.short > (median(weeks.slice(0, -1).map(({ short }) => short)) || 0);
  const counts = (isUnderWay ? weeks.slice(0, -1) : weeks).flatMap(({ count, size }) => (size >= least ? count : []));
  if (!isUnderWay) return { counts, unfinished: [] };
  const cause = `the values of that week reach only to ${toDate(last.count.day - last.short)}`;
  return { counts, unfinished: [{ day: last.count.day, soFar: last.count, cause }] };
}

export interface LevelReading extends Weeks {
  denominators: Count[];
  versions: Version[] | undefined;
  /** The day up to which the file reports, if its last month was then still under way, and else Infinity. */
  reportedTo: Day;
  how: string;
}

/** The days from one of a column's values to the next. A rate adds up over its period, so that must be a step that a series can have. */
function spacingOfLevels({ parts }: Column, unit: Measure, context: ReadContext): number {
  const days = parts[0].cells.filter(isKnown).map(({ day }) => day);
  const { counts } = context.table.settings.options;
  const spacing = spacingOf(days, context);
  if (counts === 'weekly') return 7;
  if (spacing > 7 && spacing !== MONTH && MEASURES[unit].overDays === 'sum' && counts !== 'rolling-week')
    throw new EpirefitError(
      'data',
      `The rates are ${spanName(spacing)} apart, and only those of a day, a week or a month can be forecast.`,
      'If each is the rate of one week, set the feed\'s "counts" (or --counts) to weekly.',
    );
  return spacing;
}

/** A column's value for each week or month, with its denominator if another column gives it. */
export function readLevels(
  column: Column,
  below: Column | undefined,
  unit: Measure,
  context: ReadContext,
): LevelReading {
  checkUnit(column, unit, context);
  const spacing = spacingOfLevels(column, unit, context);
  const reportedTo = dateByLastDay([...column.parts, ...(below?.parts ?? [])], spacing, false, context);
  checkRange(column, unit, context);
  const span = spacing === MONTH ? MONTH : 7;
  const valuesOf = (own: Column | undefined): Count[] =>
    (own?.parts[0].cells ?? []).filter(isKnown).map(({ day, value }) => ({ day, value, days: daysCovered(day, span) }));
  const [values, sizes] = [valuesOf(column), valuesOf(below)];
  const versions = hasVersions(context.table.header) ? versionsOf(column, values, false) : undefined;
  if (spacing === MONTH || spacing % 7 === 0) {
    const how = `in the unit ${unit}, for each ${span === MONTH ? 'month' : 'week'}`;
    return { counts: values, unfinished: [], denominators: sizes, versions, reportedTo, how };
  }

  const rule = ruleFor(unit, context);
  const weights = new Map(sizes.map(({ day, value }) => [day, value]));
  // A run sees only the weeks, so an edit of one of their days must take effect here.
  const stands = (one: Count): boolean => !context.excused(one.day) || context.excused(weekOf(one));
  const weekly = (own: readonly Count[]): Weeks => inWeeks(own.filter(stands), rule, weights);
  // A week's tests are those of its days, while a rate's people are the same on each.
  const denominators = [...groupBy(sizes.filter(stands), weekOf)].map(([day, own]) => ({
    day,
    value: sum(own.map(({ value }) => value)) / (rule === 'mean' ? 1 : own.length),
    days: 7,
  }));
  return {
    ...weekly(values),
    denominators,
    versions: versions?.map((one) => ({ ...one, counts: weekly(one.counts).counts })),
    reportedTo,
    how: `in the unit ${unit}, of which each week to a Saturday takes the ${rule}`,
  };
}
