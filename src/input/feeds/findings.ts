import { type Day, toDate } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { whole } from '../../base/text.js';
import type { Selection } from '../../core/region/feeds.js';
import type { DataWarning } from '../../core/series/counts.js';
import type { SeriesName } from '../../core/series/names.js';
import type { ReadOptions } from '../../core/settings/feed-schema.js';
import type { Calendar } from './cells/calendar.js';
import type { Table } from './rows/table.js';

/** One line of what `read --explain` shows. */
export interface Note {
  topic: 'format' | 'layout' | 'columns' | 'rows' | 'dates' | 'place' | 'parts' | SeriesName;
  text: string;
}

/** What the steps of one reading share. */
export interface ReadContext {
  table: Table;
  calendar: Calendar;
  /** The days that the region excludes or replaces. What the file has for them never gets it refused. */
  excused(day: Day): boolean;
  skipsDisputed: boolean;
  /** Gives the counts as they stand: none is estimated, and no day is held back. */
  asPublished: boolean;
  accepted?: Selection['accepted'];
  findings: Findings;
}

/** Of a kind that names rows one by one, only the first few are told. */
const MOST_OF_A_KIND = 5;

/** What a reading understood, and what its reader should be warned of. */
export class Findings {
  readonly notes: Note[] = [];
  /** The settings that would give the same reading with nothing left to infer. */
  readonly settings: ReadOptions = {};
  private readonly byMessage = new Map<string, DataWarning>();

  get warnings(): DataWarning[] {
    return [...groupBy(this.byMessage.values(), ({ kind }) => kind).values()].flatMap((all) => {
      const more = all.length - MOST_OF_A_KIND;
      if (more <= 0 || !['duplicate', 'misdated'].includes(all[0].kind)) return all;
      const message = `${whole(more)} more warning(s) of this kind are not shown.`;
      return [...all.slice(0, MOST_OF_A_KIND), { ...all[0], date: null, message }];
    });
  }

  warn(kind: string, message: string, series: SeriesName | null = null, day?: Day): void {
    this.byMessage.set(message, { kind, series, date: day === undefined ? null : toDate(day), message });
  }

  note(topic: Note['topic'], text: string): void {
    if (!this.notes.some((note) => note.text === text && note.topic === topic)) this.notes.push({ topic, text });
  }
}
