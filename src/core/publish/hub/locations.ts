import { EpirefitError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import { fold, placeKey, quote } from '../../../base/text.js';
import { unitOf } from '../../region/feeds.js';
import type { Region } from '../../region/region.js';
import { naturalHistoryOf, pathogenMentioned } from '../../settings/pathogens.js';
import type { HubTarget } from './targets.js';
import { allowedIn } from './tasks.js';

/** A natural history of one's own, by no known name, may be that of any hub but these. */
const ALWAYS_NAMED = ['covid-19', 'influenza', 'rsv'];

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

/** The region that stands for each of a target's locations. One that names the hub's pathogen wins over one that names none. */
export function regionsByLocation(
  target: HubTarget,
  regions: readonly Region[],
  namesOf: (region: Region) => string[],
): Map<string, Region> {
  const pathogenOf = (region: Region): string | undefined => pathogenMentioned(naturalHistoryOf(region).name ?? '');
  const isNamed = (region: Region): boolean => Boolean(region.pathogen) && pathogenOf(region) === target.pathogen;
  const mayBe = (region: Region): boolean =>
    !region.pathogen || (!pathogenOf(region) && !ALWAYS_NAMED.includes(target.pathogen ?? ''));
  const located = regions
    .filter((region) =>
      target.series === 'levels'
        ? isFor(target, region)
        : unitOf(region) === 'count' && (!target.pathogen || isNamed(region) || mayBe(region)),
    )
    .flatMap((region) => {
      const code = locationIn(target, namesOf(region));
      return code ? { code, region } : [];
    });
  return new Map(
    [...groupBy(located, ({ code }) => code)]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([code, all]) => {
        const named = all.filter(({ region }) => isNamed(region));
        const [{ region }, rival] = named.length ? named : all;
        if (rival)
          throw new EpirefitError(
            'settings',
            `Both ${region.id} and ${rival.region.id} could be the hub's ${quote(code)}.`,
            'Name the regions to export, or give each its "pathogen".',
          );
        return [code, region];
      }),
  );
}
