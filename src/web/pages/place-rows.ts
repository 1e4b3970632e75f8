import { html } from 'hono/html';
import { addDays, toDay } from '../../base/dates.js';
import { percent, whole } from '../../base/text.js';
import { isLikely } from '../../core/future/clinical/overflow.js';
import type { Digest } from '../../core/future/outputs/digest.js';
import { INTENSITIES } from '../../core/future/outputs/intensity.js';
import { isFallback } from '../../core/series/quantile-forecast.js';
import { valueInWords } from '../../core/series/units.js';
import type { Html } from './layout.js';
import { nothing, number, stateBadge, trendBadge } from './layout.js';
import { searchText } from './listing.js';
import { spark } from './spark.js';
import type { Entry } from './topics.js';
import { isCurrent } from './topics.js';

// What the overview and the briefing say of one region. Of one that is not current, they speak in the past tense.

/** What some places are counted by: "week", "month" or "week or month". */
export function periodsIn(entries: readonly Entry[]): string {
  return ['week', 'month'].filter((one) => entries.some(({ period }) => period === one)).join(' or ') || 'week';
}

/** Whether any of some places has a figure per 100,000 people, so that their table has that column. */
export function hasRates(entries: readonly Entry[]): boolean {
  return entries.some(({ last_rate }) => last_rate !== null);
}

/** Each column's heading, and the order that it stands for. */
export function columnsFor(entries: readonly Entry[]): [label: string, sort?: string][] {
  const periods = periodsIn(entries);
  return [
    ['Place', 'name'],
    ['Level', 'level'],
    ['Trend', 'trend'],
    [`Last ${periods}`, 'week'],
    ...(hasRates(entries) ? [['Per 100,000', 'rate'] satisfies [string, string]] : []),
    [{ week: '12 weeks, 4 ahead', month: '12 months, 3 ahead' }[periods] ?? 'Past and ahead'],
    ['Outlook', 'outlook'],
    ['Data to', 'date'],
  ];
}

/** A file has no server to link to. */
export function nameOf({ region, name }: Entry, served: boolean): Html {
  return served ? html`<a href="/regions/${encodeURIComponent(region)}">${name}</a>` : html`${name}`;
}

/** The first few of some places, and how many more there are. */
export function namesOf(entries: readonly Entry[], most: number, served: boolean): Html {
  const names = entries.slice(0, most).map((entry, i) => html`${i ? ', ' : ''}${nameOf(entry, served)}`);
  return html`${names}${entries.length > most ? ` and ${whole(entries.length - most)} more` : ''}`;
}

export function levelOf(entry: Entry): Html | '' {
  const { intensity, intensity_week: week, dataTo } = entry;
  if (!intensity) return '';
  if (!isCurrent(entry)) return html`<span class="muted">was ${intensity}</span>`;
  const bars = [1, 2, 3, 4].map(
    (step) =>
      html`<rect class="${step <= INTENSITIES.indexOf(intensity) ? 'reached' : ''}" x="${5.5 * step - 5}" y="${12.5 - 3 * step}" width="3.5" height="${3 * step}"/>`,
  );
  const isEarlier = week && dataTo && week <= addDays(dataTo, -7);
  return html`<span class="intensity"><svg viewBox="0 0 22 13" aria-hidden="true">${bars}</svg> ${intensity}</span>${isEarlier ? html` <small>in the week to ${week}</small>` : ''}`;
}

export function trendOf(entry: Entry): Html | '' {
  return entry.trend && !isCurrent(entry)
    ? html`<span class="muted">was ${entry.trend}</span>`
    : trendBadge(entry.trend);
}

export function amountOf({ last_value, is_estimate, unit }: Entry): string {
  return last_value === null ? '' : `${is_estimate ? '≈' : ''}${valueInWords(last_value, unit)}`;
}

/** The stored outlook, less the trend that it begins with. */
export function outlookOf(entry: Entry): string {
  if (!entry.outlook || !isCurrent(entry) || (entry.chance_of_rise ?? entry.chance_over) === null) return '';
  const clause = entry.chance_over === null ? entry.outlook.replace(/^[^,]*, (and|but) /, '') : entry.outlook;
  return clause[0].toUpperCase() + clause.slice(1);
}

function ageInWords(days: number): string {
  return days < 1 ? 'today' : `${whole(days)} day${days === 1 ? '' : 's'} ago`;
}

/** How old its data are, and what else its reader should know. */
export function ageOf(entry: Entry, digest: Digest | undefined): Html {
  const { state, as_of, dataTo, age_days, open_flags, icu_overflow_chance: overflow } = entry;
  const unused = as_of && dataTo ? toDay(as_of) - toDay(dataTo) : 0;
  const notes = [
    age_days !== null && ageInWords(age_days + unused),
    unused > 0 && 'later reports are not used',
    entry.isBehind ? 'behind the others' : state === 'replayed' && 'a replay',
    digest?.isYoung ? 'early days' : isFallback(entry) && 'a simpler forecast than usual',
    open_flags && `⚑\u00a0${open_flags}\u00a0shift${open_flags > 1 ? 's' : ''}`,
    overflow !== null &&
      isLikely({ chance: overflow }) &&
      `${percent(overflow)} chance that ICUs overflow${entry.icu_assumed ? ' on assumed stays' : ''}`,
  ].filter(Boolean);
  const badge = isCurrent(entry) || entry.isBehind ? '' : stateBadge(state);
  return html`<span class="date">${dataTo}</span> ${badge} ${notes.length ? html`<small>(${notes.join(', ')})</small>` : ''}`;
}

/** `note` goes under the name. */
export function placeRow(
  entry: Entry,
  digest: Digest | undefined,
  { served, withRate }: { served: boolean; withRate: boolean },
  note: unknown,
): Html {
  const rate = entry.last_rate === null ? '' : number(entry.last_rate);
  return html`<tr data-search="${searchText(entry)}" class="${entry.isTotal ? 'total' : ''}">
    <th scope="row">${nameOf(entry, served)}${entry.isTotal ? ' (total)' : ''} ${note ? html`<small>${note}</small>` : ''}</th>
    <td>${levelOf(entry)}</td>
    <td>${trendOf(entry)}</td>
    <td data-label="last ${entry.period ?? 'week'}">${amountOf(entry)}</td>
    ${withRate ? html`<td data-label="per 100,000:">${rate}</td>` : ''}
    <td>${digest ? spark(digest) : ''}</td>
    <td class="outlook">${outlookOf(entry)}</td>
    <td class="age" ${entry.as_of ? html`data-label="data to"` : ''}>${ageOf(entry, digest)}</td>
  </tr>`;
}

export function howToRead(entries: readonly Entry[]): Html {
  const periods = periodsIn(entries);
  const ofWeeks = [
    'The level compares the last week with the same place’s earlier seasons, from baseline, through low, medium and high, to very high. It is blank where fewer than two seasons are known. “High” in a summary includes very high.',
    '⚑ counts the shifts in the course of the epidemic that were found in the last 28 days.',
  ];
  return html`${[
    `The trend is growing where the chance that the disease is increasing is over 90%, and likely growing where it is over 75%. “Rising” counts both, and “falling” counts their opposites. The trend is about now, and the outlook about the ${periods.replace(' or', 's or')}s ahead, so they can differ.`,
    ...(periods.includes('week') ? ofWeeks : []),
    ...(periods.includes('month')
      ? ['A place that reports by the month has a trend and an outlook, but no level.']
      : []),
    `Each row is as of the date of its last usable count. ≈ marks a ${periods} that is an estimate, as when reports are still to come. In the small charts the dashed line is the forecast, and half of all outcomes should fall in its shade.`,
  ].map(nothing)}`;
}
