import { type Day, type IsoDate, toDate, toDay } from '../../../base/dates.js';
import { SERIES, type SeriesName } from '../../series/names.js';
import type { RestsOn } from './stage.js';

export function restingOn(day: Day, ...series: SeriesName[]): RestsOn {
  return Object.fromEntries(series.map((name) => [name, toDate(day)]));
}

export function daysOf(restsOn: RestsOn = {}): [SeriesName, IsoDate][] {
  return SERIES.flatMap((series) => (restsOn[series] ? [[series, restsOn[series]]] : []));
}

/** What a result rests on that depends on all of these. */
export function allOf(...parts: (RestsOn | undefined)[]): RestsOn {
  return Object.fromEntries(parts.flatMap(daysOf).sort(([, a], [, b]) => toDay(a) - toDay(b)));
}

export function seriesLabel(series: SeriesName): string {
  return series === 'isolation' ? 'isolation index' : series;
}
