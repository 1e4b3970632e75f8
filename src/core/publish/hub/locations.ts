import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { fold, placeKey, quote } from '../../../base/text.js';
import { unitOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import { naturalHistoryOf, pathogenMentioned } from '../../settings/pathogens.js';
import type { HubTarget } from './targets.js';
import { allowedIn } from './tasks.js';

/** The hub's code among a region's names, the likeliest first. A code may have lost its leading zero. */
export function locationIn({ task }: HubTarget, names: readonly string[]): string | undefined {
  const codes = allowedIn(task.task_ids.location).map(String);
  return names.map((name) => codes.find((code) => placeKey(code) === placeKey(name))).find(Boolean);
}

/** Whether a region's levels are a target's. Many things share a unit, so the region must say so. */
function isFor({ id, unit }: HubTarget, region: Region): boolean {
  const named = region.hubTarget ? [region.hubTarget] : Object.values(region.feed?.where ?? {}).flat();
  if (unitOf(region) === 'count' || !named.some((name) => fold(name) === fold(id))) return false;
  if (!unit || unit === unitOf(region)) return true;
  throw new EpirefitError(
    'settings',
    `The hub takes ${quote(id)} in the unit ${unit}, but that of ${region.id} is ${unitOf(region)}.`,
    "Give it a feed in the hub's unit.",
  );
}

/**
 * Whether a region's counts are a target's: it names the target, or one of the same pathogen; or the target's words name its
 * disease or its pathogen. Undefined if it may be, since the region has a pathogen and the target names none that is known.
 */
function isOfDisease({ id, words, pathogen }: HubTarget, region: Region): boolean | undefined {
  const { hubTarget, disease = '' } = region;
  if (hubTarget && (fold(hubTarget) === fold(id) || (pathogen && pathogenMentioned(hubTarget) === pathogen)))
    return true;
  const isNamed = (name = ''): boolean =>
    fold(name) !== '' && ` ${words} ${fold(pathogen ?? '')} `.includes(` ${fold(name)} `);
  const history = naturalHistoryOf(region);
  if (!history) return isNamed(disease);
  // A disease may borrow the natural history of another.
  const own = pathogenMentioned(disease) ?? pathogenMentioned(history.name ?? '');
  return pathogen ? own === pathogen : isNamed(disease) || isNamed(history.name) || undefined;
}

/** The region that stands for each of a target's locations. One that is of its disease wins over one that only may be. */
export function regionsByLocation(
  target: HubTarget,
  regions: readonly Region[],
  namesOf: (region: Region) => string[],
): Map<string, Region> {
  const located = regions
    .filter((region) =>
      target.series === 'levels'
        ? isFor(target, region)
        : unitOf(region) === 'count' && isOfDisease(target, region) !== false,
    )
    .flatMap((region) => {
      const code = locationIn(target, namesOf(region));
      return code ? { code, region } : [];
    });
  return new Map(
    [...groupBy(located, ({ code }) => code)]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([code, all]) => {
        const named = all.filter(({ region }) => isOfDisease(target, region));
        const [{ region }, rival] = named.length ? named : all;
        if (rival)
          throw new EpirefitError(
            'settings',
            `Both ${region.id} and ${rival.region.id} could be the hub's ${quote(code)}.`,
            'Name the regions to export, or give one of them the "hubTarget".',
          );
        return [code, region];
      }),
  );
}
