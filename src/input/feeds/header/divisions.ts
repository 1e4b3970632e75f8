import { claimOf } from '../kinds/claims.js';
import { seriesOfColumn, wordsOf } from './column-names.js';
import { isLevelName } from './levels.js';

const VERSIONS = /^(data |file )?(as of|version|issue|vintage|release|revision|snapshot)( date| id| number)?$/;
const LEVELS =
  /^(area|geo|geography|geographic|location|place|admin|spatial|aggregation) ?(type|level|resolution)$|^level$/;

/** Whether a header says that its column gives the size of each row's place. */
export function namesLevels(header: string): boolean {
  return LEVELS.test(wordsOf(header).join(' '));
}

/** What the rows that differ in a column are, if they are no parts of one count. It goes by the column's name and its values. */
export function kindOfDivision(header: string, values: readonly string[]): string | undefined {
  if (VERSIONS.test(wordsOf(header).join(' '))) return 'versions';
  const distinct = (meaning: (value: string) => unknown): number => new Set(values.map(meaning).filter(Boolean)).size;
  if (values.length > 1 && values.every(isLevelName)) return 'places of different sizes';
  if (distinct(seriesOfColumn) > 1) return 'different series';
  // "Total" may be a stratum's total, and "new" a kind of patient.
  const isMeasure = (value: string): boolean => {
    const claim = claimOf(value);
    return Boolean(claim?.isFirm && claim.kind !== 'new' && claim.kind !== 'weekly' && claim.what !== 'active cases');
  };
  return values.some(isMeasure) && values.length > 1 ? 'different measures' : undefined;
}
