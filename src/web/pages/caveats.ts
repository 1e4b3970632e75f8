import { html } from 'hono/html';
import { addDays } from '../../base/dates.js';
import { groupBy } from '../../base/groups.js';
import { isFallback } from '../../core/series/quantile-forecast.js';
import type { BriefingData } from '../../store/overview.js';
import type { Html } from './layout.js';
import { namesOf } from './place-rows.js';
import type { Entry } from './topics.js';
import { BEHIND_DAYS, placesInWords } from './topics.js';

const NAMED = 12;
/** What was wrong with older data no longer bears on the week. */
const RECENT_DAYS = 28;
/** So many warnings of a kind are quoted, and the other places that have one are named. */
const QUOTED = 3;

const NOT_CURRENT: Partial<Record<Entry['state'], string>> = {
  quarantined: 'The newest data look wrong, and are held back until someone has checked them.',
  failed: 'The last update failed.',
  stale: 'The data are out of date.',
  empty: 'There is no forecast yet.',
};

/** What a reader should know before relying on the figures, the gravest first. */
export function caveatsOf(entries: readonly Entry[], { digests, warnings }: BriefingData): Html[] {
  const where = (own: readonly Entry[]): Html =>
    own.length > 1 && own.length === entries.length
      ? html`Everywhere`
      : html`${own.length > NAMED ? `${placesInWords(own.length)}, among them ` : ''}${namesOf(own.slice(0, NAMED), NAMED, false)}`;
  /** An item for each sentence, with the places that it is said of. */
  const said = (sentenceOf: (entry: Entry) => string | false | null | undefined): Html[] =>
    [...groupBy(entries, sentenceOf)].flatMap(([sentence, own]) =>
      sentence ? html`<li><b>${where(own)}</b>: ${sentence}</li>` : [],
    );
  const byId = new Map(entries.map((entry) => [entry.region, entry]));
  const recent = warnings.flatMap((warning) => {
    const entry = byId.get(warning.region);
    const isRecent = warning.date && entry?.as_of && warning.date > addDays(entry.as_of, -RECENT_DAYS);
    return entry && (isRecent || ['unreachable', 'quarantined', 'output'].includes(warning.kind))
      ? { ...warning, entry }
      : [];
  });
  const quoted = [...groupBy(recent, ({ kind }) => kind).values()].flatMap((ofKind) => {
    const messages = [...groupBy(ofKind, ({ message }) => message)];
    const placesOf = (own: typeof ofKind): Entry[] => [...new Set(own.map(({ entry }) => entry))];
    const others = placesOf(messages.slice(QUOTED).flatMap(([, own]) => own));
    return [
      ...messages.slice(0, QUOTED).map(([message, own]) => html`<li><b>${where(placesOf(own))}</b>: ${message}</li>`),
      ...(others.length ? [html`<li><b>${where(others)}</b>: The data have more of the same kind.</li>`] : []),
    ];
  });
  const unskilled = new Set(warnings.filter(({ kind }) => kind === 'skill').map(({ region }) => region));
  return [
    ...said((entry) =>
      entry.isBehind
        ? `The data end over ${BEHIND_DAYS[entry.period ?? 'week']} days before the others’.`
        : NOT_CURRENT[entry.state],
    ),
    ...said(({ state }) => state === 'replayed' && 'This is a replay of a past date, and does not describe today.'),
    ...quoted,
    ...said(
      ({ is_estimate, period }) =>
        is_estimate && `The last ${period} is an estimate (≈), since some reports arrive late or were not used.`,
    ),
    ...said(
      ({ region, period }) =>
        unskilled.has(region) &&
        `In most of the recent ${period}s, the forecasts did worse than assuming no change. Trust the outlook less.`,
    ),
    ...said((entry) =>
      digests.get(entry.region)?.isYoung
        ? 'There are only a few days of data, so the forecast is rough.'
        : isFallback(entry) && 'The usual model did not fit the data, so the forecast is a simpler one.',
    ),
    ...said(({ region }) => digests.get(region)?.outlook?.season?.note),
  ];
}
