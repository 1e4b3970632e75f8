import { lowest } from '../../../base/numbers.js';
import type { ReadOptions } from '../../../core/settings/feed-schema.js';
import { pathogenMentioned } from '../../../core/settings/pathogens.js';
import { columnNamed, keyOf, seriesMentioned, wordsOf } from './column-names.js';
import type { Slot } from './header.js';

const SITES =
  /\b(hosp|hospitals?|facilit(y|ies)|sites?|labs?|laborator(y|ies)|providers?|practices?|clinics?|trusts?|units?)\b/;
const SHARE = /\b(pct|perc|percent\w*|prop\w*|share|fraction)\b/;
/** Sites that report something, or fail to report, are not the sites that reported. */
const OTHERS = /\b(not|non|missing|cases?|positives?|outbreaks?|shortages?|any|zero|late|expected)\b/;

/** Whether a header says how many of the sites reported. "Coverage" alone may be a vaccine's. */
function isCoverage(header: string, label: string): boolean {
  const words = wordsOf(header.replace('%', ' percent ')).join(' ');
  const key = keyOf(header);
  // CDC's NHSN and HHS files add these to the name of the count.
  if (key.startsWith(keyOf(label)) && /^(coverage|(perc)?hosprep)$/.test(key.slice(keyOf(label).length))) return true;
  if (OTHERS.test(words)) return false;
  if (/\bcompleteness\b|\breporting (rate|coverage)\b/.test(words)) return true;
  return /\breporting\b/.test(words)
    ? SITES.test(words) || SHARE.test(words)
    : /\breported\b/.test(words) && SITES.test(words) && SHARE.test(words);
}

/** Gives each column of counts the column that says how many sites reported it: the one that is named, or the most like it. */
export function withCoverage(slots: readonly Slot[], cells: readonly string[], { columns }: ReadOptions): Slot[] {
  const isFree = (at: number): boolean => !slots.some(({ column }) => column === at);
  return slots.map((slot) => {
    if (columns?.reporting) return { ...slot, coverage: columnNamed(cells, columns.reporting) };
    const own = wordsOf(slot.label);
    const candidates = cells.flatMap((cell, at) => {
      if (!isFree(at) || !isCoverage(cell, slot.label)) return [];
      const series = seriesMentioned(cell.replace(/hosp\w*/gi, ''));
      if (series && slot.series && series !== slot.series) return [];
      const shared = keyOf(cell).startsWith(keyOf(slot.label))
        ? Infinity
        : wordsOf(cell).filter((word) => own.includes(word)).length;
      return { at, shared, pathogen: pathogenMentioned(cell) };
    });
    const pathogen = pathogenMentioned(slot.label);
    const fitting = candidates.filter((one) => !one.pathogen || one.pathogen === (pathogen ?? candidates[0].pathogen));
    // Among the columns of several viruses, a count that names none has no coverage of its own.
    const isUnclear = !pathogen && fitting.length < candidates.length;
    return fitting.length && !isUnclear ? { ...slot, coverage: lowest(fitting, ({ shared }) => -shared).at } : slot;
  });
}
