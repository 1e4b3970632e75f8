import { wordsOf } from './column-names.js';

/** What columns of places are called, from the smallest places to the largest. */
const LEVELS = [
  'municipality municipio munic city cidade ciudad town comuna commune comune gemeinde',
  'county admin2 district distrito condado landkreis kreis',
  'province provincia departamento departement',
  'state estado uf ccaa comunidad provincestate bundesland canton kanton',
  'region regiao regione',
  'country pais countryregion',
].map((names) => names.split(' '));

/** Towns and counties. A column of these seldom holds a place that contains others. */
export const SMALL_PLACES = 2;

const FILLERS = /^(name|nome|nombre|nom|denominazione|of|de|residence|residencia)$/;

/** The size of the places that a header names, from 1 up; 0 if it does not say. */
export function rankOf(header: string): number {
  const name = wordsOf(header)
    .filter((word) => !FILLERS.test(word))
    .join('');
  return LEVELS.findIndex((names) => names.includes(name)) + 1;
}

export interface Level {
  column: number;
  rank: number;
}

/** A file's columns of places from the largest down, with `own` among them. */
export function levelsIn(cells: readonly string[], own: number, taken: readonly number[]): Level[] {
  if (own < 0) return [];
  const others = cells
    .map((cell, column) => ({ column, rank: rankOf(cell) }))
    .filter(({ column, rank }) => rank && column !== own && !taken.includes(column));
  return [...others, { column: own, rank: rankOf(cells[own]) }].sort((a, b) => b.rank - a.rank);
}

const OTHER_LEVELS =
  /^(nation|national|regional|subnational|nhsregion|utla|ltla|nuts\d|admin\d|hhs|msa|hrr|healthboard|localauthority)$/;

/** Whether a cell names a size of place, as "District" does. */
export function isLevelName(cell: string): boolean {
  return cell.length < 30 && (rankOf(cell) > 0 || OTHER_LEVELS.test(wordsOf(cell).join('')));
}
