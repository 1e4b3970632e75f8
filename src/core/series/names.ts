import { DECLARED, type SeriesDeclaration } from './declarations.js';

export type SeriesName = keyof typeof DECLARED;

export type Flow = { [S in SeriesName]: (typeof DECLARED)[S]['kind'] extends 'flow' ? S : never }[SeriesName];

export const SERIES = Object.keys(DECLARED) as SeriesName[];

export function declared(series: SeriesName): SeriesDeclaration {
  return DECLARED[series];
}

export function isFlow(series: SeriesName): series is Flow {
  return declared(series).kind === 'flow';
}

export function isShare(series: SeriesName): boolean {
  return declared(series).kind === 'share';
}

export const FLOWS: readonly Flow[] = SERIES.filter(isFlow);

export const STOCKS: readonly SeriesName[] = SERIES.filter((series) => declared(series).kind === 'stock');

export function hubName(series: Flow): string {
  return declared(series).hubName ?? series;
}

export function bySeries<T>(value: (series: SeriesName) => T): Record<SeriesName, T> {
  return Object.fromEntries(SERIES.map((series) => [series, value(series)])) as Record<SeriesName, T>;
}

export function isHospital(series: SeriesName | undefined): boolean {
  return series !== undefined && declared(series).feed === 'hospital';
}

/** The flows that the model can be fitted to, the preferred first. */
export const DRIVERS = ['cases', 'admissions'] as const satisfies readonly Flow[];

export type Driver = (typeof DRIVERS)[number];
