import { type IsoDate, toDate } from '../../../base/dates.js';
import { SERIES, type SeriesName } from '../../series/names.js';
import type { Status } from '../../series/points.js';
import type { SeriesData } from '../../series/series.js';

/** One period of a cleaned series, in the series' own unit. */
export interface CleanedValue {
  series: SeriesName;
  /** Its last day, and the days that its value covers. */
  date: IsoDate;
  days: number;
  reported: number | null;
  /** The value that the run used, and its standard error beyond the usual noise. */
  value: number | null;
  sd: number;
  status: Status;
  reason: string | null;
}

/** Cleaned series in the shape of the `cleaned_series` view. */
export function cleanedRows(all: Record<SeriesName, SeriesData>): CleanedValue[] {
  return SERIES.flatMap((series) =>
    all[series].points.map(({ end, days, reported, value, sd, status, reason = null }) => ({
      series,
      date: toDate(end),
      days,
      reported,
      value,
      sd,
      status,
      reason,
    })),
  );
}
