import type { EpirefitError } from '../../base/errors.js';
import { fold, quote, whole } from '../../base/text.js';
import type { ReadOptions } from '../../core/region/feed-schema.js';
import { SERIES } from '../../core/series/names.js';
import { kindMentioned, seriesMentioned } from './column-names.js';
import { type DateCell, parseDateCell } from './date-cells.js';
import type { Header } from './header.js';
import { MAX_PLACES, MAX_ROWS_OF_A_PLACE, MemoryBudget } from './limits.js';
import { type Mark, parseNumberCell } from './number-cells.js';
import { AWAIT_FIX, problemAt, settleWith } from './problems.js';
import type { RowReader } from './rows.js';

/** The rows of one place, or of one part of it. */
export interface Unit {
  name: string;
  /** The name, its alias and its codes. */
  names: string[];
  part: string;
  wanted: boolean;
  /** Each row is ROW_HEAD numbers (date index, line, version) and then a value, or NaN, for each slot. */
  rows: number[];
  /** Positions in `rows` of the values written like 1.234. */
  unsure: Record<Mark, number[]>;
  population?: string;
  elders?: string;
  /** A fault in this place's rows. It does not stop the other places from being read. */
  problem?: EpirefitError;
}

export const ROW_HEAD = 3;

export interface TableSettings {
  options: ReadOptions;
  /** Folded names of the places to keep; all of them when absent. */
  wanted?: ReadonlySet<string>;
  /** Skips broken lines instead of refusing the file. */
  lenient?: boolean;
}

const CONFLICT_MARKER = /^(<{7}|>{7}|={7}$)/;
const SUMMARY_ROW = /^(grand |sub ?)?(totals?|totais|totales|sum|soma|suma)\b/;

/** A string cut from a chunk keeps the whole chunk in memory; a copy does not. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}

/** Collects a file's rows by place, as compactly as the rows of a large file need. */
export class Table implements RowReader {
  readonly units = new Map<string, Unit>();
  readonly dates: DateCell[] = [];
  /** The decimal marks that some cell proves. */
  readonly decimals = new Set<Mark>();
  readonly skipped: EpirefitError[] = [];
  /** The file's last line, if it has no line break. */
  unterminatedLine: number | undefined;
  private readonly dateIndexes = new Map<string, number>();
  private readonly targetSlots = new Map<string, number>();
  private readonly width: number;
  private readonly memory = new MemoryBudget();
  /** Lines with no date since the last row of data: a footer, unless more data follow. */
  private undated: EpirefitError[] = [];
  private shortRows = 0;
  private lastShortRow: EpirefitError | undefined;

  constructor(
    readonly header: Header,
    private readonly headerLine: number,
    readonly settings: TableSettings,
  ) {
    this.width = header.cells.findLastIndex(Boolean) + 1;
  }

  row(cells: string[], line: number, unterminated: boolean): void {
    const { header } = this;
    if (CONFLICT_MARKER.test(cells[0])) {
      this.reject(problemAt(line, 'the file holds Git conflict markers.', AWAIT_FIX));
      return;
    }
    if (cells.every((cell) => !cell.trim())) return;
    const date = header.date < 0 ? -1 : this.dateIndex(cells[header.date] ?? '', line);
    const isData =
      header.date < 0
        ? header.across.some((at) => /\d/.test(cells[at] ?? '')) &&
          cells[header.across[0]] !== header.cells[header.across[0]]
        : date >= 0;
    if (unterminated) this.unterminatedLine = line;

    // A footer is one cell of words; a row that was cut off starts like the rows above it.
    if (cells.length < this.width && (isData || (unterminated && (cells.length > 2 || /^\s*\d/.test(cells[0]))))) {
      const cutOff = problemAt(
        line,
        `the file is cut off mid-row: this line has ${cells.length} of ${this.width} cells.`,
        AWAIT_FIX,
      );
      if (unterminated && this.shortRows === 0) {
        this.reject(cutOff);
        return;
      }
      this.shortRows++;
      this.lastShortRow = cutOff;
    } else if (isData) this.lastShortRow = undefined;

    if (!isData) this.noteUndated(cells, line);
    else if (cells.length > header.cells.length && cells.slice(header.cells.length).some((cell) => cell.trim())) {
      this.reject(
        problemAt(
          line,
          `it has ${cells.length} cells, but the header has ${header.cells.length}.`,
          'Quote any cell that holds the separator.',
        ),
      );
    } else {
      for (const problem of this.undated.splice(0)) this.reject(problem);
      this.record(cells, date, line);
    }
  }

  /** Call after the last row. */
  finish(): this {
    if (this.lastShortRow && this.shortRows === 1) this.reject(this.lastShortRow);
    if (this.units.size === 0)
      throw this.undated[0] ?? problemAt(this.headerLine, 'the file has a header but no rows.', AWAIT_FIX);
    return this;
  }

  private reject(problem: EpirefitError): void {
    if (!this.settings.lenient) throw problem;
    if (this.skipped.length < 100) this.skipped.push(problem);
  }

  private noteUndated(cells: string[], line: number): void {
    const text = (cells[this.header.date] ?? '').trim();
    const filled = cells.filter((cell) => cell.trim());
    const repeatsHeader = fold(cells.join(' ')) === fold(this.header.cells.join(' '));
    if (this.header.date < 0 || repeatsHeader || SUMMARY_ROW.test(fold(filled[0])) || /^\s*#/.test(cells[0])) return;
    const problem = problemAt(line, text ? `${quote(text)} is not a date.` : 'the date is blank.', AWAIT_FIX);
    const holdsValues = [this.header.value, ...this.header.slots.map((slot) => slot.column)].some((at) =>
      /^\s*-?\d[\d.,\s]*$/.test(cells[at] ?? ''),
    );
    if (holdsValues) this.reject(problem);
    else if (this.undated.length < 100) this.undated.push(problem);
  }

  private dateIndex(cell: string, line: number): number {
    let index = this.dateIndexes.get(cell);
    if (index === undefined) {
      const date = parseDateCell(cell.trim());
      if (!date) return -1;
      this.memory.spend(600 + 4 * cell.length, line);
      const text = detached(cell);
      index = this.dates.push({ ...date, text: text.trim(), line }) - 1;
      this.dateIndexes.set(text, index);
    }
    return index;
  }

  private unit(names: string[], part: string, line: number): Unit {
    const key = names.length === 1 && !part ? names[0] : `${names.join('\n')}\n${part}`;
    let unit = this.units.get(key);
    if (!unit) {
      if (this.units.size >= MAX_PLACES)
        throw problemAt(line, `the file has more than ${whole(MAX_PLACES)} places.`, 'Check "columns.place".');
      this.memory.spend(1000 + 8 * key.length, line);
      const [name = '', ...codes] = names.map((one) => detached(one.trim()));
      const { aliases = {} } = this.header.layout;
      const all = [name, ...(Object.hasOwn(aliases, name) ? [aliases[name]] : []), ...codes.filter(Boolean)];
      const { wanted } = this.settings;
      const isWanted = !wanted || !names.length || [...all, part].some((one) => wanted.has(fold(one)));
      unit = {
        name,
        names: all,
        part: detached(part.trim()),
        wanted: isWanted,
        rows: [],
        unsure: { '.': [], ',': [] },
      };
      this.units.set(detached(key), unit);
    }
    return unit;
  }

  private record(cells: string[], date: number, line: number): void {
    const { header } = this;
    if (header.shape === 'places-across') {
      for (const at of header.across) {
        const unit = this.unit([header.cells[at]], '', line);
        if (unit.wanted) this.put(unit, this.addRow(unit, date, line, -1), 0, cells[at], line);
      }
      return;
    }
    const unit = this.unit(
      header.place.map((at) => cells[at] ?? ''),
      header.part < 0 ? '' : (cells[header.part] ?? ''),
      line,
    );
    if (!unit.wanted) return;
    if (header.population >= 0 && !unit.population) unit.population = detached(cells[header.population] ?? '').trim();
    if (header.elders >= 0 && !unit.elders) unit.elders = detached(cells[header.elders] ?? '').trim();
    if (header.shape === 'dates-across') {
      for (const at of header.across)
        this.put(
          unit,
          this.addRow(unit, this.dateIndex(header.cells[at], this.headerLine), line, -1),
          0,
          cells[at],
          line,
        );
    } else if (header.shape === 'targets') {
      const slot = this.targetSlot(cells[header.target] ?? '');
      const version = header.version < 0 ? -1 : this.dateIndex(cells[header.version] ?? '', line);
      if (slot >= 0) this.put(unit, this.addRow(unit, date, line, version), slot, cells[header.value], line);
    } else {
      const row = this.addRow(unit, date, line, -1);
      for (let slot = 0; slot < header.slots.length; slot++)
        this.put(unit, row, slot, cells[header.slots[slot].column], line);
    }
  }

  private targetSlot(target: string): number {
    let slot = this.targetSlots.get(target);
    if (slot === undefined) {
      const series = seriesMentioned(target);
      slot = series ? 2 * SERIES.indexOf(series) + Number(kindMentioned(target) !== 'cumulative') : -1;
      if (this.targetSlots.size < 1000) this.targetSlots.set(detached(target), slot);
    }
    return slot;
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
    const number = parseNumberCell(text, this.settings.options.decimal);
    if (number) {
      unit.rows[row + slot] = number.value;
      if (number.proves) this.decimals.add(number.proves);
      if (number.unsure) unit.unsure[number.unsure].push(row + slot);
    } else if (!unit.problem) {
      const remedy = this.settings.options.decimal ? settleWith('decimal', 'the mark that the file uses') : AWAIT_FIX;
      const problem = problemAt(
        line,
        `${quote(text)} under ${quote(this.header.slots[slot].label)} is not a number.`,
        remedy,
      );
      if (this.settings.lenient) this.reject(problem);
      else unit.problem = problem;
    }
  }
}
