import { dirname, resolve } from 'node:path';
import { type Day, toDate, weekday } from '../../base/dates.js';
import { range } from '../../base/numbers.js';
import { HISTORY_WEEKS } from '../../core/data/nowcast/history.js';
import type { Address, RegionFeed } from '../../core/region/feeds.js';
import { WEEKDAYS } from '../../core/settings/feed-schema.js';
import { isUrl } from './fetch.js';

/** An address that may be relative to a feed's own. Credentials go only to the host that they were set for. */
function beside({ source, headers }: Address, other: string): Address {
  if (!isUrl(source)) return { source: isUrl(other) ? other : resolve(dirname(source), other) };
  if (!URL.canParse(source) || !URL.canParse(other, source)) return { source: other };
  const url = new URL(other, source);
  // A URL's parser escapes the braces of a placeholder.
  const href = url.href.replace(/\$%7B(\w+)%7D/g, (_, name: string) => `\${${name}}`);
  return { source: href, headers: url.origin === new URL(source).origin ? headers : undefined };
}

/** Where a feed's snapshots would be, newest first, for the weeks up to a day that revisions are learnt from. */
export function snapshotAddresses(
  { address, snapshots }: Pick<RegionFeed, 'address' | 'snapshots'>,
  until: Day,
): { published: Day; address: Address }[] {
  if (!snapshots) return [];
  return range(until - 7 * (HISTORY_WEEKS + 1) + 1, until)
    .filter((day) => WEEKDAYS[weekday(day)] === snapshots.weekday)
    .reverse()
    .map((published) => ({
      published,
      address: beside(address, snapshots.source.replace(/(?<!\$)\{date\}/g, toDate(published))),
    }));
}
