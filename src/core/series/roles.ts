/** The feeds that a region may have, with their keys in its file. A run goes on without one that is not `essential`. */
export const FEEDS = {
  data: { key: 'feed', essential: true, holds: 'Cases, admissions or both, with any other series' },
  deaths: { key: 'deathFeed', essential: true, holds: 'Deaths, where they are apart' },
  isolation: { key: 'isolationFeed', essential: false, holds: 'An index of isolation' },
  hospital: { key: 'hospitalFeed', essential: false, holds: 'Admissions and occupied beds' },
} as const;

export type Role = keyof typeof FEEDS;

export type FeedKey = (typeof FEEDS)[Role]['key'];

export const ROLES = Object.keys(FEEDS) as Role[];

export const FEED_KEYS: readonly FeedKey[] = ROLES.map((role) => FEEDS[role].key);

export const ESSENTIAL_ROLES: readonly Role[] = ROLES.filter((role) => FEEDS[role].essential);
