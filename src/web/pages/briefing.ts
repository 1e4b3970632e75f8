import { html } from 'hono/html';
import { whole } from '../../base/text.js';
import type { Shape } from '../../input/shapes.js';
import type { BriefingData } from '../../store/overview.js';
import { caveatsOf } from './caveats.js';
import { changeItems } from './change-list.js';
import type { Html } from './layout.js';
import { nothing, section } from './layout.js';
import { mapPatterns, trendMap } from './map.js';
import { columnsFor, hasRates, howToRead, namesOf, periodsIn, placeRow } from './place-rows.js';
import { datesOf, NAMED, placesByTrend, topicCard } from './topic-card.js';
import type { Entry } from './topics.js';
import { entriesOf, isHigh, topicsOf } from './topics.js';

const MOST_CHANGES = 40;

function highPlaces(places: readonly Entry[]): Html | '' {
  const high = places.filter(isHigh);
  return high.length ? html`<p><b>High or very high:</b> ${namesOf(high, NAMED.printed, false)}.</p>` : '';
}

function listOr(items: readonly Html[], otherwise: string): Html {
  return items.length ? html`<ul>${items}</ul>` : nothing(otherwise);
}

/** The weekly briefing, to be read on paper: nothing in it is folded away or needs a pointer. */
export function briefingPage(
  data: BriefingData,
  shapes: readonly Shape[],
): { title: string; body: Html; hasMap: boolean } {
  const { compare } = new Intl.Collator('en');
  const entries = entriesOf(data.rows).sort((a, b) => Number(b.isTotal) - Number(a.isTotal) || compare(a.name, b.name));
  const topics = topicsOf(entries);
  const maps = topics.map(({ places }) => trendMap(shapes, places, false));
  const cards = topics.map((topic, i) => {
    const picture = placesByTrend(topic.places, maps[i]);
    return topicCard(topic, data.digests, false, html`${picture}${highPlaces(topic.places)}`);
  });
  const changes = changeItems(data.changes, entries, NAMED.printed, false);
  const withRate = hasRates(entries);
  const rows = entries.map((entry) =>
    placeRow(entry, data.digests.get(entry.region), { served: false, withRate }, topics.length > 1 && entry.title),
  );
  const dates = datesOf(entries);
  const isMonthly = periodsIn(entries) === 'month';
  const title = `${isMonthly ? 'Monthly' : 'Weekly'} briefing${dates ? `, with data to ${dates}` : ''}`;
  const body = html`<div class="weekly"><h1>${title}</h1>
    ${mapPatterns()}
    <div class="topics">${cards}</div>
    ${section(
      'changes',
      'What changed since the forecast before',
      html`<div class="changes">${listOr(changes.slice(0, MOST_CHANGES), 'No change is on record.')}</div>
      ${changes.length > MOST_CHANGES ? nothing(`${whole(changes.length - MOST_CHANGES)} more changes are left out.`) : ''}`,
    )}
    ${section('caveats', 'Caveats about the data', listOr(caveatsOf(entries, data), 'No problem was found in the recent data.'))}
    ${section(
      'places',
      'Place by place',
      html`<table class="overview"><thead><tr>${columnsFor(entries).map(([label]) => html`<th scope="col">${label}</th>`)}</tr></thead><tbody>${rows}</tbody></table>`,
    )}
    ${section('key', 'How to read this', howToRead(entries))}</div>`;
  return { title, body, hasMap: maps.some(Boolean) };
}
