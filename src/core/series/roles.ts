/** The feeds that a region may have, with their keys in its file. A run goes on without one that is not `essential`. */
export const FEEDS = {
  data: { key: 'feed', essential: true, holds: 'Cases, admissions or both, with any other series' },
  deaths: { key: 'deathFeed', essential: true, holds: 'Deaths, where they are apart' },
  isolation: { key: 'isolationFeed', essential: false, holds: 'An index of isolation' },
  hospital: { key: 'hospitalFeed', essential: false, holds: 'Admissions and occupied beds' },
} as const;

export type FeedRole = keyof typeof FEEDS;

/** A signal is a feed too, and never essential. Its role is also the name of its series in the change log. */
export type SignalRole = `signal:${string}`;

export type Role = FeedRole | SignalRole;

export function isSignal(role: Role): role is SignalRole {
  return role.startsWith('signal:');
}

export type FeedKey = (typeof FEEDS)[FeedRole]['key'];

export const ROLES = Object.keys(FEEDS) as FeedRole[];

export const FEED_KEYS: readonly FeedKey[] = ROLES.map((role) => FEEDS[role].key);

export const ESSENTIAL_ROLES: readonly Role[] = ROLES.filter((role) => FEEDS[role].essential);
