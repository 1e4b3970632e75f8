import { html } from 'hono/html';
import { groupBy } from '../../base/groups.js';
import { INTENSITIES, type Intensity } from '../../core/future/outputs/intensity.js';
import { TRENDS } from '../../core/present/rt/trend.js';
import type { Change } from '../../store/overview.js';
import type { Html } from './layout.js';
import { namesOf } from './place-rows.js';
import type { Entry } from './topics.js';
import { isCurrent } from './topics.js';

/** In the order in which they are listed. */
const LABELS: Record<Change['kind'], string> = {
  broken: 'problem',
  trend: 'change',
  flag: 'shift',
  mended: 'mended',
  revision: 'revised',
  stage: 'model',
};

const rank = (level: Intensity): number => INTENSITIES.indexOf(level);

/**
 * A change without the figures that are one place's alone, so that all the places that share it make one line.
 * A flag's rate of growth is left out too: it is that since the change, and may differ from the row's trend of today.
 */
function gistOf(text: string): string {
  return text
    .replace(/^Now ([a-z ]+); it was [a-z ]+\.$/, 'Now $1.')
    .replace(
      /^The intensity is now ([a-z ]+); it was ([a-z ]+)\.$/,
      (_, now, was) => `The level ${rank(now) > rank(was) ? 'rose' : 'fell'} to ${now}.`,
    )
    .replace(
      /Rt (rose|fell) from about .*$/,
      (_, way) => `An earlier ${way === 'rose' ? 'rise' : 'fall'} in transmission has come to light.`,
    )
    .replace(
      /Growth (rose|fell) around .*$/,
      (_, way) => `An earlier ${way === 'rose' ? 'rise' : 'fall'} in growth has come to light.`,
    )
    .replace(
      /(?:Rt \w+ (above|below) 1|The trend turned (up|down)) around .*$/,
      (_, side, way) =>
        `An earlier turn to ${side === 'above' || way === 'up' ? 'growth' : 'decline'} has come to light.`,
    );
}

/** Trouble first, then the level and the trend, each from the worst. */
function urgencyOf({ kind, text }: Change): number {
  const order = [
    ...INTENSITIES.toReversed().map((level) => `The level rose to ${level}.`),
    ...TRENDS.map((trend) => `Now ${trend}.`),
    ...INTENSITIES.toReversed().map((level) => `The level fell to ${level}.`),
  ];
  return 100 * Object.keys(LABELS).indexOf(kind) + order.indexOf(text);
}

/** An item for each change of these regions, naming so many of those that share it. */
export function changeItems(
  changes: readonly Change[],
  entries: readonly Entry[],
  named: number,
  served: boolean,
): Html[] {
  const byId = new Map(entries.map((entry) => [entry.region, entry]));
  const hasTitles = entries.some(({ title }) => title !== entries[0].title);
  const told = changes.flatMap((change) => {
    const entry = byId.get(change.region);
    // "Now growing" would contradict a row that is out of date.
    return entry && (change.kind !== 'trend' || isCurrent(entry))
      ? { ...change, text: gistOf(change.text), entry }
      : [];
  });
  return [...groupBy(told, ({ kind, text, entry }) => `${kind} ${entry.title} ${text}`).values()]
    .map((group) => ({ group, urgency: urgencyOf(group[0]) }))
    .sort((a, b) => a.urgency - b.urgency)
    .map(({ group }) => {
      const [{ kind, text, entry }] = group;
      const own = [...new Set(group.map((one) => one.entry))].sort((a, b) => Number(b.isTotal) - Number(a.isTotal));
      return html`<li><span class="badge ${kind}">${LABELS[kind]}</span> ${hasTitles ? `${entry.title} in ` : ''}${namesOf(own, named, served)}: ${kind === 'trend' ? html`<b>${text}</b>` : text}</li>`;
    });
}
