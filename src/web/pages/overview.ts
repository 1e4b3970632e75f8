import { html } from 'hono/html';
import { groupBy } from '../../base/groups.js';
import { whole } from '../../base/text.js';
import type { Digest } from '../../core/future/outputs/digest.js';
import { TRENDS } from '../../core/present/rt/trend.js';
import type { Shape } from '../../input/shapes.js';
import type { Change } from '../../store/overview.js';
import { changeItems } from './change-list.js';
import type { Html } from './layout.js';
import { folded, nothing, section } from './layout.js';
import type { Listing, View } from './listing.js';
import { BROKEN, linkTo, NO_TREND, REGIONS_A_PAGE, viewOf } from './listing.js';
import { mapPatterns, trendMap } from './map.js';
import { columnsFor, hasRates, howToRead, placeRow } from './place-rows.js';
import { placesByTrend, topicCard } from './topic-card.js';
import type { Entry, Topic } from './topics.js';
import { diseaseLabel } from './topics.js';

const CHANGES = { shown: 4, most: 200, named: 5 };
const EVERYTHING = viewOf({});

/** A link that comes back to the table, so that a keyboard need not pass all that is above it again. */
function toTable(view: View, changes: Partial<View>): string {
  return `${linkTo(view, changes)}#places`;
}

function header(view: View, entries: readonly Entry[]): Html[] {
  return columnsFor(entries).map(([label, sort]) => {
    if (!sort) return html`<th scope="col">${label}</th>`;
    const isSorted = view.sort === sort;
    const isRising = ['name', 'date'].includes(sort) !== Boolean(view.reverse);
    const link = toTable(view, { sort, reverse: isSorted && !view.reverse ? '1' : '' });
    return html`<th scope="col" aria-sort="${isSorted ? (isRising ? 'ascending' : 'descending') : 'none'}"><a class="sorts" href="${link}">${label}${isSorted ? (isRising ? ' ↑' : ' ↓') : ''}</a></th>`;
  });
}

/** Each trend's count is a link that keeps only those places. */
function picture({ id, places }: Topic, view: View, shapes: readonly Shape[]): Html {
  return placesByTrend(places, trendMap(shapes, places, true), (label, counted) => {
    const trend = counted ?? NO_TREND;
    const isChosen = view.trend === trend;
    return html`<a href="${toTable(view, { topic: id, trend: isChosen ? '' : trend })}" aria-current="${isChosen}">${label}</a>`;
  });
}

function changeList(changes: readonly Change[], entries: readonly Entry[]): Html {
  const items = changeItems(changes, entries, CHANGES.named, true);
  const more = items.slice(CHANGES.shown, CHANGES.most);
  const rest = items.length > CHANGES.most ? nothing('"epirefit status" lists the rest.') : '';
  return section(
    'changes',
    'What changed',
    html`<div class="changes">${items.length ? html`<ul>${items.slice(0, CHANGES.shown)}</ul>` : nothing('Nothing is new since the update before.')}
    ${more.length ? folded(`${whole(items.length - CHANGES.shown)} more`, html`<ul>${more}</ul>${rest}`) : ''}</div>`,
  );
}

function filters({ all, matching }: Listing, view: View): Html {
  const choice = (label: string, name: 'virus' | 'trend', options: readonly string[]): Html =>
    html`<label>${label} <select name="${name}"><option value="">all</option>${options.map((one) => html`<option ${one === view[name] ? 'selected' : ''}>${one}</option>`)}</select></label>`;
  const diseases = [...new Set(all.map(diseaseLabel))].sort();
  const isInstant = matching.length <= REGIONS_A_PAGE && !view.q;
  return html`<form role="search" action="/#places">
    <label>Search <input type="search" name="q" value="${view.q}" autocomplete="off" ${isInstant ? 'data-instant' : ''}></label>
    ${diseases.length > 1 ? choice('Disease', 'virus', diseases) : ''} ${choice('Trend', 'trend', [...TRENDS, NO_TREND, BROKEN])}
    <input type="hidden" name="sort" value="${view.sort}"><input type="hidden" name="reverse" value="${view.reverse}">
    <button>Find</button>
    <span id="count" role="status" class="muted">${whole(matching.length)} of ${whole(all.length)} rows${view.sort ? '' : ', the most pressing first'}</span>
  </form>`;
}

function table({ all, matching, shown }: Listing, view: View, digests: ReadonlyMap<string, Digest>): Html {
  const byPlace = groupBy(all, ({ place }) => place);
  const hasTitles = all.some(({ title }) => title !== all[0].title);
  const withRate = hasRates(matching);
  const rows = shown.map((entry) => {
    const together = !view.place && byPlace.get(entry.place)?.length !== 1;
    const link = html` <a class="together" href="${linkTo(EVERYTHING, { place: entry.region })}" aria-label="all diseases in ${entry.name}">all diseases</a>`;
    const note = hasTitles && html`${entry.title}${together ? link : ''}`;
    return placeRow(entry, digests.get(entry.region), { served: true, withRate }, note);
  });
  const turn = (page: number, label: string): Html => html`<a href="${toTable(view, { page })}">${label}</a> `;
  return html`<table class="overview"><thead><tr>${header(view, matching)}</tr></thead><tbody>${rows}</tbody></table>
    ${shown.length ? '' : nothing('No place matches.')}
    <p>${view.page > 1 ? turn(view.page - 1, 'Previous page') : ''}${view.page * REGIONS_A_PAGE < matching.length ? turn(view.page + 1, 'Next page') : ''}</p>`;
}

export function overviewPage(
  listing: Listing,
  view: View,
  digests: ReadonlyMap<string, Digest>,
  changes: readonly Change[],
  shapes: readonly Shape[],
): Html {
  const { all, topics, matching } = listing;
  if (!all.length)
    return html`<h1>No regions yet</h1><p>Run <code>epirefit demo</code> for simulated ones, or <code>epirefit region add</code> for your own.</p>`;
  const place = all.find(({ region }) => region === view.place);
  const isNarrowed = view.q || view.virus || view.topic || view.place;
  return html`<a class="skip" href="#places">Skip to the table of places</a>
    <h1>${place?.name ?? 'Where things stand'}</h1>
    ${isNarrowed ? html`<p class="muted">This is a selection${view.q ? `, of the places that match “${view.q}”` : ''}. <a href="/">Show everything</a></p>` : ''}
    ${mapPatterns()}
    <div class="topics">${topics.map((topic) => topicCard(topic, digests, true, picture(topic, view, shapes)))}</div>
    ${changeList(changes, matching)}
    ${section('places', 'Place by place', html`${filters(listing, view)}${table(listing, view, digests)}`)}
    ${section('key', 'How to read this', howToRead(matching))}`;
}
