import type { IsoDate } from '../../base/dates.js';
import { hashOf } from '../../base/hash.js';
import { quote, whole } from '../../base/text.js';
import type { Failure } from '../data/releases/sources.js';
import type { Role } from '../series/roles.js';
import { type Alert, type Mended, type News, newsOf, type Told } from './news.js';

/** A feed after an attempt to fetch and read it. */
export interface FeedState {
  today: IsoDate;
  failure: Failure | null;
  /** Whether it was only looked at, so that no run has failed for it. */
  isLook?: boolean;
  /** How many regions cannot run without it. */
  dependents: number;
  /** The newest of its releases in quarantine, with how many regions have one, and for how many causes. */
  quarantine: { role: Role; snapshot: string; cause: string; regions: number; causes: number } | null;
}

/** One alert for a feed, however many regions read it. */
export function newsOfFeed({ today, failure, isLook, dependents, quarantine }: FeedState, told: readonly Told[]): News {
  const troubles: Required<Alert>[] = [];
  const mended: Mended[] = [];
  if (!failure) mended.push({ topic: 'feed', text: 'The feed can be fetched again.' });
  else if (dependents) {
    const what = isLook
      ? 'The watched feed cannot be read, so new releases are missed and the last forecasts stay.'
      : dependents > 1
        ? `The refits of the ${whole(dependents)} regions that read this feed fail, and their last forecasts stay.`
        : 'The refit failed, and the last forecast stays.';
    troubles.push({
      kind: 'failed_run',
      topic: 'feed',
      key: hashOf([today, failure.message]),
      text: `${what} ${failure.message}`,
    });
  }
  if (quarantine) {
    const { role, snapshot, cause, regions, causes } = quarantine;
    const others = regions > 1 ? ` So it is for ${whole(regions - 1)} other region(s): see "epirefit status".` : '';
    troubles.push({
      kind: 'quarantine',
      topic: 'quarantine',
      key: causes > 1 ? `${snapshot} and more` : snapshot,
      text: `The ${role} feed is in quarantine. ${cause}${others}`,
    });
  } else mended.push({ topic: 'quarantine', text: 'The feed is out of quarantine.' });
  return newsOf(troubles, mended, told);
}

function inWords(milliseconds: number): string {
  const hours = milliseconds / 3_600_000;
  if (hours < 2) return `${whole(Math.ceil(60 * hours))} minute(s)`;
  return hours < 48 ? `${whole(hours)} hours` : `${whole(hours / 24)} days`;
}

/** Of a watched feed whose last release came at an instant, and whose next usually comes within some milliseconds. */
export function lateness(lastRelease: number, usual: number): string {
  const when = new Date(lastRelease).toISOString().slice(0, 16).replace('T', ' ');
  return `The feed is late: it last gained a date at ${when} UTC, and the next was expected within ${inWords(usual)}.`;
}

/** A feed that is late by its own rhythm is news once, and so is its return. */
export function newsOfRhythm(late: string | null, told: readonly Told[]): News {
  return late
    ? newsOf([{ kind: 'stale', topic: 'late', key: '', text: late }], [], told)
    : newsOf([], [{ topic: 'late', text: 'The feed that was late has a new release.' }], told);
}

const NAMED_PLACES = 10;

/** Of the places that a feed has for the first time. */
export function newsOfPlaces(names: readonly string[]): News {
  const more = names.length > NAMED_PLACES ? ` and ${whole(names.length - NAMED_PLACES)} more` : '';
  const text = `The feed now also has ${names.slice(0, NAMED_PLACES).map(quote).join(', ')}${more}. To forecast a new place, see that it is in the group's table of places, and give the group's file or preset to "epirefit region add" again.`;
  return { alerts: names.length ? [{ kind: 'new_place', topic: 'places', text }] : [], closed: [] };
}
