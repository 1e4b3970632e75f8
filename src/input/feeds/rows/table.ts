import { fold, quote, whole } from '../../../base/text.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';
import { type DateCell, isNoDate, parseDateCell } from '../cells/dates.js';
import { longPeriodIn, tooLong } from '../cells/long-periods.js';
import { type Mark, parseNumberCell, suppressedRange } from '../cells/numbers.js';
import { MONTH_HEADER, WEEK_HEADER } from '../cells/periods.js';
import type { RowReader } from '../formats/rows.js';
import { wordsOf } from '../header/column-names.js';
import type { Header } from '../header/header.js';
import { MAX_ROWS_OF_A_PLACE, MemoryBudget } from '../limits.js';
import { AWAIT_FIX, problemAt, remedyFor } from '../problems.js';
import { LineChecks } from './lines.js';
import { DELAYED, detached, ROW_HEAD, type Unit, Units } from './units.js';
import { RowFilter } from './where.js';

// The second step of reading: choose the rows, and keep them as compactly as those of a large file need.

export interface TableSettings {
  options: ReadOptions;
  /** Folded names of the places to keep; all of them when absent. */
  wanted?: ReadonlySet<string>;
  /** Skips broken lines instead of refusing the file. */
  lenient?: boolean;
}

const SUMMARY_ROW = /^(grand |sub ?)?(totals?|totais|totales|sum|soma|suma)\b/;

export class Table implements RowReader {
  readonly dates: DateCell[] = [];
  /** The decimal marks that some cell proves. */
  readonly decimals = new Set<Mark>();
  /** The slots in which some cell is a percentage. */
  readonly percentages = new Set<number>();
  readonly lines: LineChecks;
  readonly memory = new MemoryBudget();
  /** Rows of data in the file, and those that `where` keeps. */
  readonly rows = { all: 0, kept: 0 };
  private readonly byRow: Units;
  private readonly filter: RowFilter;
  private readonly dateIndexes = new Map<string, number>();
  /** The first row with values and no readable date. */
  private undated: { line: number; text: string } | undefined;
  /** In a line list one mistyped date is one case, so it is left out like a blank one. */
  private readonly isLineList: boolean;

  constructor(
    readonly header: Header,
    readonly settings: TableSettings,
  ) {
    this.lines = new LineChecks(header.cells, settings.lenient ?? false);
    this.filter = new RowFilter(header.cells, settings.options);
    this.byRow = new Units(header, settings.wanted, this.memory);
    this.isLineList = header.shape === 'line-list';
  }

  get units(): readonly Unit[] {
    return this.byRow.all;
  }

  row(cells: string[], line: number, unterminated: boolean): void {
    if (cells.every((cell) => !cell.trim())) return;
    const { across, date: column, cells: names } = this.header;
    const date = column < 0 ? -1 : this.dateIndex(this.dateText(cells), line, cells);
    const isData =
      column < 0 ? across.some((at) => /\d/.test(cells[at] ?? '')) && cells[across[0]] !== names[across[0]] : date >= 0;
    if (!this.lines.isWhole(cells, line, unterminated, isData)) return;
    if (isData) this.rows.all++;
    if (!this.filter.keeps(cells)) return;
    if (isData) this.record(cells, date, line);
    else if (column >= 0) this.noteUndated(cells, line);
  }

  /** Call after the last row. */
  finish(): this {
    const long =
      !this.rows.all &&
      this.undated &&
      longPeriodIn([this.undated.text, ...this.header.cells.filter((_, at) => at === this.header.date)]);
    if (long && this.undated) throw tooLong(long, `line ${this.undated.line} has ${quote(this.undated.text)}`);
    this.lines.finish();
    if (this.rows.kept) return this;
    if (this.rows.all) throw this.filter.refusal();
    if (!this.undated) throw problemAt(this.header.line, 'the file has a header but no rows.', AWAIT_FIX);
    throw problemAt(
      this.undated.line,
      `${quote(this.undated.text)} is not a date, nor is anything else under ${quote(this.header.cells[this.header.date])}.`,
      remedyFor(this.undated.text, 'Name the column of dates in the feed\'s "columns.date" (or --column date=NAME).'),
    );
  }

  /** A bare week or month is joined to its year, or a week to its season. */
  private dateText(cells: readonly string[]): string {
    const { date, year, cells: names } = this.header;
    const text = cells[date] ?? '';
    if (year < 0 || text.length > 9) return text;
    const name = wordsOf(names[date]).join(' ');
    const isBare = (MONTH_HEADER.test(name) ? /^(\d\d?|\p{L}{3,})$/u : /^\d\d?$/).test(text.trim());
    if (!isBare || !(WEEK_HEADER.test(name) || MONTH_HEADER.test(name))) return text;
    // A season has two years, as in 2024/25.
    return `${cells[year]}${/^\s*\d{4}\s*[-/–_]\s*\d/.test(cells[year] ?? '') ? ' W' : '-'}${text.trim()}`;
  }

  private noteUndated(cells: string[], line: number): void {
    const { header } = this;
    const text = (cells[header.date] ?? '').trim();
    const filled = cells.filter((cell) => cell.trim());
    if (
      fold(cells.join(' ')) === fold(header.cells.join(' ')) ||
      SUMMARY_ROW.test(fold(filled[0])) ||
      /^\s*#/.test(cells[0])
    )
      return;
    const columns = header.shape === 'places-across' ? header.across : header.slots.map(({ column }) => column);
    const holdsValues = this.isLineList
      ? filled.length > 1
      : columns.some((at) => /^\s*-?\d[\d.,\s]*$/.test(cells[at] ?? ''));
    if (holdsValues) this.undated ??= { line, text };
    if (!holdsValues || !(this.isLineList || isNoDate(text))) {
      if (isNoDate(text) && cells.length > header.date) return;
      const problem = problemAt(line, text ? `${quote(text)} is not a date.` : 'the date is blank.', remedyFor(text));
      // Until some row has had a date, the fault may be in the choice of column.
      if (holdsValues && this.rows.all) this.lines.reject(problem);
      else this.lines.suspect(problem);
      return;
    }
    const leaveOut = (unit: Unit, slot: number, at: number): void => {
      unit.undated ??= { rows: 0, line, text: detached(text), values: header.slots.map(() => 0) };
      if (slot === 0) unit.undated.rows++;
      unit.undated.values[slot] += this.isLineList ? 1 : parseNumberCell(cells[at]?.trim() ?? '')?.value || 0;
    };
    for (const [i, at] of columns.entries()) {
      if (header.shape === 'places-across') leaveOut(this.byRow.of(cells, line, header.cells[at]), 0, at);
      else leaveOut(this.byRow.of(cells, line), i, at);
    }
  }

  private dateIndex(cell: string, line: number, cells?: readonly string[]): number {
    let index = this.dateIndexes.get(cell);
    if (index === undefined) {
      const date = isNoDate(cell.trim()) ? undefined : parseDateCell(cell.trim());
      if (!date) return -1;
      this.memory.spend(600 + 4 * cell.length, line);
      const text = detached(cell);
      const weekLabel = cells?.[this.header.weekNumber];
      index =
        this.dates.push({
          ...date,
          text: text.trim(),
          line,
          weekLabel: weekLabel && detached(weekLabel.slice(0, 20)),
        }) - 1;
      this.dateIndexes.set(text, index);
    }
    return index;
  }

  private record(cells: string[], date: number, line: number): void {
    const { header } = this;
    this.rows.kept++;
    if (header.shape === 'places-across') {
      for (const at of header.across) {
        const unit = this.byRow.of(cells, line, header.cells[at]);
        if (unit.isWanted) this.put(unit, this.addRow(unit, date, line, -1), 0, cells[at], line);
        if (header.across.length === 1) unit.population ||= detached(cells[header.population] ?? '').trim();
      }
      return;
    }
    const unit = this.byRow.of(cells, line);
    if (unit.ends[0] < 0) unit.ends[0] = date;
    unit.ends[1] = date;
    if (!unit.isWanted) return;
    if (header.population >= 0 && !unit.population) unit.population = detached(cells[header.population] ?? '').trim();
    if (header.elders >= 0 && !unit.elders) unit.elders = detached(cells[header.elders] ?? '').trim();
    if (this.isLineList) this.count(unit, date, line);
    else if (header.shape === 'dates-across') {
      for (const at of header.across) {
        const index = this.dateIndex(header.cells[at], header.line);
        if (index >= 0) this.put(unit, this.addRow(unit, index, line, -1), 0, cells[at], line);
      }
    } else if (header.delays.length) this.accumulate(unit, cells, date, line);
    else {
      const version = header.version < 0 ? -1 : this.dateIndex(cells[header.version] ?? '', line);
      const row = this.addRow(unit, date, line, version);
      for (let slot = 0; slot < header.slots.length; slot++) {
        const { column, coverage } = header.slots[slot];
        this.put(unit, row, slot, cells[column], line);
        if (coverage !== undefined) this.putCoverage(unit, row + slot, cells[coverage], line);
      }
    }
  }

  private putCoverage(unit: Unit, at: number, cell: string | undefined, line: number): void {
    const number = parseNumberCell(cell?.trim().replace(/\s*%$/, '') ?? '');
    if (!number || !(number.value >= 0)) return;
    this.memory.spend(60, line);
    unit.coverage ??= new Map();
    // Only a number of sites has thousands.
    const isDecimal = number.unsure && (number.unsure === '.' || this.header.delimiter !== ',');
    unit.coverage.set(at, isDecimal ? number.value / 1000 : number.value);
  }

  /** Keeps a row of a reporting triangle as the versions of its count. With a part unknown, so is the count. */
  private accumulate(unit: Unit, cells: string[], date: number, line: number): void {
    let total = 0;
    for (const { column, days } of this.header.delays) {
      const text = cells[column]?.trim();
      if (days && (!text || text === '0')) continue;
      const row = this.addRow(unit, date, line, DELAYED - days);
      this.put(unit, row, 0, text, line);
      total += unit.rows[row];
      unit.rows[row] = total;
    }
  }

  private count(unit: Unit, date: number, line: number): void {
    unit.counted ??= new Map();
    const at = unit.counted.get(date) ?? this.addRow(unit, date, line, -1);
    unit.counted.set(date, at);
    unit.rows[at] = (unit.rows[at] || 0) + 1;
  }

  private addRow(unit: Unit, date: number, line: number, version: number): number {
    const stride = ROW_HEAD + this.header.slots.length;
    if (unit.rows.length >= stride * MAX_ROWS_OF_A_PLACE)
      throw problemAt(
        line,
        `one place has more than ${whole(MAX_ROWS_OF_A_PLACE)} rows.`,
        'Check that it is the right file, and "columns.place".',
      );
    // The numbers, and the cells that they become if they are selected.
    this.memory.spend(12 * stride + 80, line);
    const start = unit.rows.push(date, line, version);
    for (let slot = 0; slot < this.header.slots.length; slot++) unit.rows.push(NaN);
    return start;
  }

  private put(unit: Unit, row: number, slot: number, cell: string | undefined, line: number): void {
    const text = cell?.trim() ?? '';
    const { decimal, unit: measure } = this.settings.options;
    // Any other unit takes 2.5% for 0.025.
    const number = parseNumberCell(measure === 'percent' ? text.replace(/\s*%$/, '') : text, decimal);
    if (number) {
      unit.rows[row + slot] = number.value;
      if (number.proves) this.decimals.add(number.proves);
      if (number.unsure) unit.unsure[number.unsure].push(row + slot);
      if (text.endsWith('%')) this.percentages.add(slot);
    } else if (suppressedRange(text)) {
      this.memory.spend(100, line);
      unit.suppressed ??= new Map();
      unit.suppressed.set(row + slot, detached(text));
    } else {
      unit.faults ??= [];
      unit.faults[slot] ??= { line, text: detached(text.slice(0, 100)) };
    }
  }
}

/** Whether a day with no events has no row. */
export function isSparse({ header, settings }: Table): boolean {
  return header.shape === 'line-list' || settings.options.missingDays === 'zero';
}
