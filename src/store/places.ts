import { newsOfPlaces } from '../core/publish/feed-news.js';
import { tellAboutFeed } from './alerts.js';
import type { Database } from './database.js';
import { text } from './values.js';

/**
 * Remembers the places that a feed has had, under one `way` of reading it, and tells of those that are new. A feed that only
 * one region reads is no group's, so its other places are of no interest.
 */
export async function notePlaces(
  database: Database,
  feed: string,
  way: string,
  places: readonly { name: string; names: string[] }[],
  hasWebhook: boolean,
): Promise<void> {
  const labels = new Map(places.map(({ name, names: all }) => [text(name), text(all.join(', '))]));
  const names = [...labels.keys()];
  const readers = await database.rows('select distinct region_id from refit.region_feeds where feed_id = $1 limit 2', [
    feed,
  ]);
  if (readers.length < 2 || !names.length) return;
  await tellAboutFeed(database, feed, hasWebhook, async (sql) => {
    const [known] = await sql.rows<{ names: string[] }>(
      'select names from refit.feed_places where (feed_id, way) = ($1, $2)',
      [feed, way],
    );
    const before = new Set(known?.names);
    const added = names.filter((name) => !before.has(name));
    if (added.length)
      await sql.rows(
        'insert into refit.feed_places as own values ($1, $2, $3) on conflict (feed_id, way) do update set names = own.names || $3',
        [feed, way, added],
      );
    return newsOfPlaces(known ? added.map((name) => labels.get(name) ?? name) : []);
  });
}
