import { toDate } from '../../../base/dates.js';
import { lowest, sum } from '../../../base/numbers.js';
import { quote, whole } from '../../../base/text.js';
import type { CountKind } from '../../../core/region/feed-schema.js';
import { type Count, noObservations, type Observations } from '../../../core/series/counts.js';
import { declared, isFlow, isShare, SERIES, type SeriesName } from '../../../core/series/names.js';
import type { ReadContext } from '../findings.js';
import { seriesOfTarget } from '../header/column-names.js';
import { type Decision, kindName } from '../kinds/kinds.js';
import { type Column, readColumn } from '../parts/column.js';
import type { Part } from '../parts/parts.js';
import type { Unit } from '../rows/units.js';
import { type FlowReading, flowOf, levelsOf, sharesOf } from './counts.js';
import { spanName } from './spans.js';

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
  if (!slot.isNamed && (header.target < 0 || !seriesOfTarget(label))) settings.series = series;
}

function settingFor({ decision: { kind }, span }: FlowReading): CountKind {
  return kind !== 'new' ? kind : span === 1 ? 'daily' : span === 7 ? 'weekly' : 'new';
}

/** Every series that the parts hold. `units` are all those of the place, with any that have no dated row. */
export function readSeries(parts: readonly Part[], units: readonly Unit[], context: ReadContext): Observations {
  const observations = noObservations();
  const kinds: Partial<Record<SeriesName, CountKind>> = {};
  let sibling: Decision | undefined;
  for (const series of SERIES) {
    // A share beside cases that are being summed has no meaningful total, and is left out.
    if (isShare(series) && parts.length > 1 && observations.cases.length) continue;
    const column = readColumn(parts, series, context);
    if (!column) continue;
    warnOfUndated(column, units, context);
    let how = `a ${declared(series).kind}`;
    if (isFlow(series)) {
      const flow = flowOf(column, sibling, context);
      const { kind, why } = flow.decision;
      sibling ??= flow.decision;
      observations[series] = flow.counts;
      kinds[series] = settingFor(flow);
      const each = kind === 'new' && flow.span < Infinity ? ` of ${spanName(flow.span)}` : '';
      how = `${kindName(kind)}${each}, since ${why}`;
    } else observations[series] = isShare(series) ? sharesOf(column) : levelsOf(column, context);
    record(column, observations[series], how, context);
  }
  const [first, ...others] = Object.values(kinds);
  context.findings.settings.counts = others.every((kind) => kind === first) ? first : kinds;
  return observations;
}
