import { type Day, toDate } from '../../../base/dates.js';
import { EpirefitError } from '../../../base/errors.js';
import { lowest, sum } from '../../../base/numbers.js';
import { quote, whole } from '../../../base/text.js';
import { type Completeness, type CompletenessBySeries, splitUnfinished } from '../../../core/series/completeness.js';
import { type Count, noObservations, type Observations } from '../../../core/series/counts.js';
import { declared, isFlow, isHospital, isShare, SERIES, type SeriesName } from '../../../core/series/names.js';
import type { Version, Versions } from '../../../core/series/revisions.js';
import type { Measure } from '../../../core/series/units.js';
import { type CountKind, takesAsGiven } from '../../../core/settings/feed-schema.js';
import type { ReadContext } from '../findings.js';
import { seriesOfTarget } from '../header/column-names.js';
import { hasVersions } from '../header/header.js';
import { type Decision, kindName } from '../kinds/kinds.js';
import { type Column, readColumn } from '../parts/column.js';
import type { Part } from '../parts/parts.js';
import type { Unit } from '../rows/units.js';
import { type FlowReading, flowOf, levelsOf, sharesOf } from './counts.js';
import { readLevels } from './levels.js';
import { spanName } from './spans.js';
import { versionsOf } from './versions.js';

function warnOfUndated(
  { series, label, slot, parts }: Column,
  all: readonly Unit[],
  { table, findings }: ReadContext,
): void {
  const isRead = (unit: Unit): boolean =>
    !unit.rows.length
      ? parts.some(({ units }) => units[0]?.target === unit.target)
      : parts.some(({ units }) => units.includes(unit));
  const undated = all.filter((unit) => unit.undated && isRead(unit)).flatMap((unit) => unit.undated ?? []);
  if (!undated.length) return;
  const { line, text } = lowest(undated, (one) => one.line);
  const [rows, held] = [sum(undated.map((one) => one.rows)), sum(undated.map(({ values }) => values[slot]))];
  const holding = table.header.shape === 'line-list' ? '' : `, holding ${whole(held)} under ${quote(label)}`;
  findings.warn(
    'undated',
    `${whole(rows)} row(s) with no readable date are left out${holding}. The first is line ${line}, with ${text ? quote(text) : 'a blank'}.`,
    series,
  );
}

/** Says how a column was read, in words and as settings. */
function record(
  column: Column,
  counts: readonly Count[],
  how: string,
  { table: { header }, findings }: ReadContext,
): void {
  const { series, label } = column;
  const slot = header.slots[column.slot];
  const days = counts.length
    ? ` ${whole(counts.length)} values, from ${toDate(counts[0].day)} to ${toDate(counts[counts.length - 1].day)}.`
    : '';
  findings.note(series, `${slot.column >= 0 || header.target >= 0 ? `${quote(label)}: ` : ''}${how}.${days}`);
  const { settings } = findings;

  if (slot.isNamed && !slot.isDeclared) settings.columns = { ...settings.columns, [series]: label };
  if (!slot.isNamed && (header.target < 0 || seriesOfTarget(label) !== series)) settings.series = series;
}

function settingFor({ decision: { kind }, span }: FlowReading): CountKind {
  return kind !== 'new' ? kind : span === 1 ? 'daily' : span === 7 ? 'weekly' : 'new';
}

interface SeriesReading {
  column: Column;
  counts: Count[];
  how: string;
  flow?: FlowReading;
}

function readOne(
  series: SeriesName,
  parts: readonly Part[],
  sibling: Decision | undefined,
  context: ReadContext,
): SeriesReading | undefined {
  const column = readColumn(parts, series, context);
  if (!column) return undefined;
  if (!isFlow(series))
    return {
      column,
      counts: isShare(series) ? sharesOf(column, context) : levelsOf(column, context),
      how: `a ${declared(series).kind}`,
    };
  const flow = flowOf(column, sibling, context);
  const { kind, why } = flow.decision;
  const each = kind === 'new' && flow.span < Infinity ? ` of ${spanName(flow.span)}` : '';
  return { column, counts: flow.counts, how: `${kindName(kind)}${each}, since ${why}`, flow };
}

/** Hospital data that nobody asked for are read only where they are beyond doubt, and never stop the other series. */
function ifSound(
  series: SeriesName,
  read: () => SeriesReading | undefined,
  { findings }: ReadContext,
): SeriesReading | undefined {
  const skip = (cause: string): undefined => {
    findings.warn('unread', `The ${series} series was not read. ${cause}`, series);
  };
  try {
    const reading = read();
    if (!reading || reading.flow || reading.counts.some(({ value }, i, all) => value < all[i - 1]?.value))
      return reading;
    return skip(
      `${quote(reading.column.label)} never falls, so it may be a running total. If it counts occupied beds, name it in the feed's "columns.${series}".`,
    );
  } catch (error) {
    if (!(error instanceof EpirefitError)) throw error;
    return skip(error.message);
  }
}

type Read = { observations: Observations; versions: Versions; completeness: CompletenessBySeries };

/** A series as the file gives it, and the evidence that some of its counts are not whole. */
interface Given {
  counts: Count[];
  versions?: Version[];
  completeness?: Completeness[];
  reportedTo?: Day;
}

/** Adds a series to a reading. In each of its versions, a period that was still under way is no count. */
function add(read: Read, series: SeriesName, given: Given, { table, asPublished }: ReadContext): void {
  const { counts, versions, completeness = [], reportedTo = Infinity } = given;
  const ended = (own: Count[], released: Day): ReturnType<typeof splitUnfinished> =>
    splitUnfinished(own, takesAsGiven(table.settings.options) ? Infinity : released);
  const newest = ended(counts, Math.min(versions?.at(-1)?.published ?? Infinity, reportedTo));
  read.observations[series] = asPublished ? counts : newest.counts;
  if (versions)
    read.versions[series] = versions.map((one) => ({ ...one, counts: ended(one.counts, one.published).counts }));
  const lacking = [...completeness, ...newest.unfinished];
  if (lacking.length) read.completeness[series] = lacking;
}

/** What a feed with a unit holds. */
function readMeasured(parts: readonly Part[], units: readonly Unit[], unit: Measure, context: ReadContext): Read {
  const read: Read = { observations: noObservations(), versions: {}, completeness: {} };
  const column = readColumn(parts, 'levels', context);
  if (!column) return read;
  const levels = readLevels(column, readColumn(parts, 'denominator', context), unit, context);
  warnOfUndated(column, units, context);
  record(column, levels.counts, levels.how, context);
  Object.assign(context.findings.settings, { unit, series: undefined });
  add(read, 'levels', { ...levels, completeness: levels.unfinished }, context);
  read.observations.denominator = levels.denominators;
  return read;
}

/** Every series that the parts hold. `units` are all those of the place, with any that have no dated row. */
export function readSeries(parts: readonly Part[], units: readonly Unit[], context: ReadContext): Read {
  const { unit = 'count' } = context.table.settings.options;
  if (unit !== 'count') return readMeasured(parts, units, unit, context);
  const all: Read = { observations: noObservations(), versions: {}, completeness: {} };
  const { observations } = all;
  const kinds: Partial<Record<SeriesName, CountKind>> = {};
  const { options } = context.table.settings;
  let sibling: Decision | undefined;
  for (const series of SERIES) {
    // A share beside cases that are being summed has no meaningful total, and is left out.
    if (isShare(series) && parts.length > 1 && observations.cases.length) continue;
    const read = (): SeriesReading | undefined => readOne(series, parts, sibling, context);
    const isExtra =
      isHospital(series) &&
      !options.columns?.[series] &&
      SERIES.some((other) => !isHospital(other) && observations[other].length);
    const reading = isExtra ? ifSound(series, read, context) : read();
    if (!reading) continue;
    const { column, counts, how, flow } = reading;
    warnOfUndated(column, units, context);
    if (flow) kinds[series] = settingFor(flow);
    const versions =
      flow && hasVersions(context.table.header)
        ? versionsOf(column, counts, flow.decision.kind === 'cumulative')
        : undefined;
    add(all, series, { ...flow, counts, versions }, context);
    sibling ??= flow?.decision;
    record(column, counts, how, context);
  }
  const [first, ...others] = Object.values(kinds);
  context.findings.settings.counts = others.every((kind) => kind === first) ? first : kinds;
  return all;
}
