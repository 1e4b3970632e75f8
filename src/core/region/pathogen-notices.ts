import type { DataWarning } from '../series/counts.js';
import type { TimeStep } from '../series/step.js';
import { naturalHistoryOf, pathogenMentioned } from '../settings/pathogens.js';
import { unitOf } from './feeds.js';
import { entryOf, type Region } from './region.js';

/** What a region goes without for naming no pathogen, and how to get it. */
function withoutPathogen(region: Region, step: TimeStep): string {
  const isCount = unitOf(region) === 'count';
  const lack = `No pathogen is named, so there ${isCount ? 'are no stages, Rt, beds or scenarios' : 'is no Rt'}.`;
  const known = pathogenMentioned(region.disease ?? '');
  const needs = [
    step === 'month' && 'report by the day or the week',
    isCount && !region.population && 'give "population"',
  ].filter(Boolean);
  const naming = known
    ? `"pathogen: ${known}" (or --pathogen)`
    : '"pathogen" (or --pathogen) to one that "epirefit pathogens" lists, or to your own';
  return `${lack} To get ${isCount ? 'them' : 'it'}, ${needs.length ? `${needs.join(', ')} and ` : ''}set ${naming}.`;
}

/** What a run assumes of its pathogen that may not hold, or lacks without one. It is information: nothing is wrong with the region. */
export function pathogenNotices(region: Region, step: TimeStep): DataWarning[] {
  const history = naturalHistoryOf(region);
  const messages = history
    ? [
        history.caveat,
        !history.paperRates &&
          !entryOf(region).parameterDefaults &&
          `The ${region.model} model keeps its paper's rates of disease, which are COVID-19's, unless "parameters" sets others. Rt and waning follow the pathogen.`,
      ]
    : [withoutPathogen(region, step)];
  return messages.flatMap((message) => (message ? { kind: 'pathogen', series: null, date: null, message } : []));
}
