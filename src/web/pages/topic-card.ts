import { html } from 'hono/html';
import { groupBy } from '../../base/groups.js';
import { whole } from '../../base/text.js';
import type { Digest } from '../../core/future/outputs/digest.js';
import type { Trend } from '../../core/present/rt/trend.js';
import { TRENDS } from '../../core/present/rt/trend.js';
import type { Html } from './layout.js';
import { number, trendBadge, trendClass } from './layout.js';
import { ageOf, amountOf, levelOf, nameOf, namesOf, outlookOf, trendOf } from './place-rows.js';
import { spark } from './spark.js';
import type { Entry, Topic } from './topics.js';
import { currentTrend, headlineOf, isCurrent } from './topics.js';

export const NAMED = { served: 8, printed: 30 };

function leadOf(lead: Entry, digest: Digest | undefined, served: boolean): Html {
  const [amount, outlook] = [amountOf(lead), outlookOf(lead)];
  const counted = lead.unit === 'count' ? lead.series : '';
  const rate = lead.last_rate === null ? '' : `, or ${number(lead.last_rate)} per 100,000`;
  return html`<div class="lead">
    <p><strong>${nameOf(lead, served)}</strong> ${trendOf(lead)} ${levelOf(lead)}</p>
    ${amount ? html`<p><strong class="amount">${amount}</strong> ${counted} in the ${lead.period} to <span class="date">${lead.dataTo}</span>${rate}.</p>` : ''}
    ${digest ? spark(digest) : ''}
    ${outlook ? html`<p>${outlook}.</p>` : ''}
    <p class="muted">${lead.as_of ? 'Data to' : ''} ${ageOf(lead, digest)}</p>
  </div>`;
}

/** The dates on which the data of the current places end. */
export function datesOf(entries: readonly Entry[]): string {
  const dates = [...new Set(entries.filter(isCurrent).map(({ dataTo }) => dataTo))].sort();
  return dates.length > 1 ? `between ${dates[0]} and ${dates.at(-1)}` : (dates[0] ?? '');
}

/**
 * How many places have each trend: as the key under their map or, without one, with their names.
 * With `link`, which makes a link of each count, the page is a served one.
 */
export function placesByTrend(
  places: readonly Entry[],
  map: Html | undefined,
  link?: (label: Html, trend: Trend | null) => Html,
): Html {
  const groups = groupBy(places, currentTrend);
  const items = [...TRENDS, null].flatMap((trend) => {
    const own = groups.get(trend);
    if (!own) return [];
    const badge = trend ? trendBadge(trend) : html`<span class="badge ${trendClass(null)}">– no current trend</span>`;
    const label = html`<strong>${whole(own.length)}</strong> ${badge}`;
    const names = map ? '' : html`<div>${namesOf(own, link ? NAMED.served : NAMED.printed, Boolean(link))}</div>`;
    return html`<li>${link?.(label, trend) ?? label}${names}</li>`;
  });
  return html`${map}<ul class="tally ${map ? 'in-line' : ''}">${items}</ul>`;
}

/** The whole of a topic: a sentence on its places, its total, and `picture`, which shows the places. */
export function topicCard(
  { title, lead, places }: Topic,
  digests: ReadonlyMap<string, Digest>,
  served: boolean,
  picture: Html,
): Html {
  const dates = datesOf(places);
  const isReplay = places.some((place) => isCurrent(place) && place.state === 'replayed');
  return html`<section class="topic"><h2 class="topic-title">${title}</h2><div>
    <div>
      ${places.length ? html`<p class="headline">${headlineOf(places)}</p>` : ''}
      ${dates ? html`<p class="muted">${isReplay ? 'A replay of the past, with data' : 'With data'} to${dates.split(' ').map((word) => html` <span class="date">${word}</span>`)}.</p>` : ''}
      ${lead ? leadOf(lead, digests.get(lead.region), served) : ''}
    </div>
    ${places.length ? html`<div>${picture}</div>` : ''}
  </div></section>`;
}
