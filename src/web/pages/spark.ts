import { html } from 'hono/html';
import { toDay } from '../../base/dates.js';
import { roundTo } from '../../base/numbers.js';
import type { Digest } from '../../core/future/outputs/digest.js';
import { stepsBetween } from '../../core/series/step.js';
import type { Html } from './layout.js';

const [WIDTH, HEIGHT] = [140, 30];
const SHOWN_AHEAD = 4;

/** The last weeks or months as a line, and the next as a fan of their 50% interval. A wider one would flatten the line. */
export function spark({ weeks, weekEnd, ahead, period }: Digest): Html {
  const coming = ahead.slice(0, SHOWN_AHEAD);
  const last = weeks[weeks.length - 1] ?? 0;
  const highest = Math.max(...weeks.map((week) => week ?? 0), ...coming.map(({ points }) => points[3])) || 1;
  const at = (week: number, value: number): string =>
    `${roundTo((WIDTH * (week + weeks.length - 1)) / (weeks.length + SHOWN_AHEAD), 1)},${roundTo((HEIGHT - 1) * (1 - value / highest / 1.05), 1)}`;
  const edge = (point: number): string[] => [
    at(0, last),
    ...coming.map(({ end, points }) => at(stepsBetween(period ?? 'week', toDay(weekEnd), toDay(end)), points[point])),
  ];
  const fan = (lower: number, upper: number): Html =>
    html`<polygon points="${[...edge(lower), ...edge(upper).reverse()].join(' ')}"/>`;
  const past = weeks.flatMap((week, i) => (week === null ? [] : at(i + 1 - weeks.length, week)));
  return html`<svg class="spark" viewBox="0 0 ${WIDTH} ${HEIGHT}" aria-hidden="true">${fan(1, 3)}<polyline points="${past.join(' ')}"/><polyline class="ahead" points="${edge(2).join(' ')}"/></svg>`;
}
