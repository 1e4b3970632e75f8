import { doubles } from '../../../../base/doubles.js';
import { clamp, mean, range } from '../../../../base/numbers.js';
import { USUAL_DAYS } from '../../../series/step.js';
import { analoguesAhead, analoguesOf } from './analogues.js';
import { autoregression } from './autoregression.js';
import { calendarInputs } from './calendar.js';
import { companionAhead, companionNow, type Told } from './companions.js';
import { DAYS_READ, FURTHEST, type History, periodsRead, type Span } from './history.js';
import { seasonAhead, seasonNow } from './seasons.js';
import { joined, meanOver, Track } from './track.js';

// The constants here only bring each input to about the size of 1. The weights were trained with them, so a change to this
// file, or to one that it reads, needs new weights.

/** A history as the network reads it. An input that is NaN is read as 0. */
export interface Inputs {
  now: number[];
  /** The recent change from one period to the next, which is the unit of the network's spread. */
  noise: number;
  ahead(span: Span): SpanInputs;
}

export interface SpanInputs extends Told {
  /** The logarithm of one more than the span's count, were the series to stay level. The median adds a weighted sum of `changes`. */
  level: number;
}

const ABSENT = new Track({ logs: [], ahead: 0 }, 'week');

/** From -1 to 1 (softsign; Elliott, 1993). */
function squashed(value: number): number {
  return value / (1 + Math.abs(value));
}

/** The mean absolute change over so many periods. A short history has it shrunk toward a wide one. */
function changeOver(track: Track, lag: number, periods: number): number {
  const count = clamp(-track.first - lag + 1, 0, periods);
  const own = meanOver(1 - count, 0, (t) => Math.abs(track.at(t) - track.at(t - lag))) || 0;
  return (count * own + 0.15) / (count + 0.4) + 0.01;
}

/** The highest and the lowest of the last periods, and how long ago each was. */
function extremes(track: Track, periods: number, level: number): number[] {
  let high = 0;
  let low = 0;
  for (let t = -1; t > -periods && t >= track.first; t--) {
    if (track.at(t) > track.at(high)) high = t;
    if (track.at(t) < track.at(low)) low = t;
  }
  return [(track.at(high) - level) / 3, Math.log1p(-high) / 3, (track.at(low) - level) / 3, Math.log1p(-low) / 3];
}

/** Of the known counts among the last so many: their mean, the mean of their squares, and the share of zeros. */
function moments(counts: Float64Array, periods: number): Record<'mean' | 'square' | 'zeros', number> {
  const totals = { known: 0, sum: 0, squares: 0, zeros: 0 };
  for (let i = Math.max(counts.length - periods, 0); i < counts.length; i++) {
    const count = counts[i];
    if (Number.isNaN(count)) continue;
    totals.known++;
    totals.sum += count;
    totals.squares += count * count;
    if (!count) totals.zeros++;
  }
  return { mean: totals.sum / totals.known, square: totals.squares / totals.known, zeros: totals.zeros / totals.known };
}

/** What the counts say that their logarithms hide: their means, their zeros and their gaps. */
function ofCounts(counts: Float64Array, level: number): Told {
  const spans = [5, 13, 52, counts.length].map((periods) => moments(counts, periods));
  const [firstCase, lastCase] = [counts.findIndex((count) => count > 0), counts.findLastIndex((count) => count > 0)];
  return {
    inputs: joined(
      spans.map((span) => squashed(Math.log(span.mean + 0.01) / 2)),
      spans.map((span) => span.zeros),
      // Whether its cases come alone or in clusters.
      spans.slice(2).map((span) => Math.log(span.square / span.mean / (span.mean + 1)) / 2),
      Math.log(counts.length - lastCase) / 2,
      Math.log1p(firstCase < 0 ? 0 : counts.length - firstCase) / 2 - 1.5,
      range(2, 4).map((back) => Number(!(counts[counts.length - back] >= 0))),
    ),
    changes: spans.slice(1, 3).map((span) => (Math.log1p(span.mean) - level) / 2),
  };
}

function ofDays({ days }: History): Told {
  const { counts = [], noise = NaN } = days ?? {};
  const over = (from: number, to: number): number => Math.log1p(7 * meanOver(from, to, (i) => counts[i] ?? NaN));
  const week = over(0, 6);
  return {
    inputs: joined(
      Number(Boolean(days)),
      2 * noise,
      range(0, DAYS_READ / 2 - 1).map((i) => squashed(2 * (over(i, i) - week))),
      [0, 1, 2, 4].map((i) => 2 * squashed(over(i, i + Math.min(i, 2)) - over(i + 7, i + 7 + Math.min(i, 2)))),
    ),
    changes: [over(0, 2) - week, over(0, 2) - over(7, 9)],
  };
}

function ofTrack(track: Track, level: number, noise: number): Told {
  const recent = range(0, 15).map((back) => track.at(-back) - level);
  const steps = range(0, 5).map((back) => recent[back] - recent[back + 1]);
  const smoothed = [2, 4, 8, 16, 52, 150].map((halfLife) => track.smoothed(halfLife) - level);
  const bend = (t: number): number => Math.abs(track.at(t) - 2 * track.at(t - 1) + track.at(t - 2));
  const slow = changeOver(track, 1, 52);
  return {
    inputs: joined(
      level / 4 - 1,
      Math.exp(-level),
      Math.exp(-level / 2) / (noise + 0.2),
      [...recent, track.mean(-21, -16) - level, track.mean(-30, -22) - level].map((value) => value / 2),
      recent.slice(0, 10).map((value) => squashed(value / noise / 2)),
      steps.map((step) => 2 * squashed(step / noise / 2)),
      steps.slice(0, 4).map((step) => 3 * squashed(step)),
      smoothed.map((value) => value / 2),
      smoothed.map((value) => squashed(value / noise / 2)),
      [noise, changeOver(track, 1, 4), slow].map((value) => Math.log(value) + 1.5),
      [6, 26].map((periods) => Math.log(meanOver(1 - periods, 0, bend) / noise + 0.1)),
      [2, 4, 8].map((lag) => 2 * Math.log(changeOver(track, lag, 52) / slow)),
      [2, 4].map((lag) => 2 * Math.log(changeOver(track, lag, 13) / noise)),
      ...[13, track.year, 1000].map((periods) => extremes(track, periods, level)),
      Math.log1p(-track.first) / 2 - 1.5,
      1 / (1 - track.first),
    ),
    changes: [steps[0], steps[1], (recent[2] - recent[4]) / 2, smoothed[1], smoothed[3], smoothed[4] / 2],
  };
}

export function inputsOf(history: History): Inputs {
  const { period, end, errors, generationDays = NaN } = history;
  const counts = doubles(Math.min(history.counts.length, periodsRead(period)));
  const logs = doubles(counts.length);
  for (let i = 0; i < counts.length; i++) {
    counts[i] = Math.max(history.counts[history.counts.length - counts.length + i], 0);
    logs[i] = Math.log(counts[i] + 1);
  }
  const own = new Track({ logs, ahead: 0 }, period);
  const companions = [history.others, history.lead].map((one) => (one ? new Track(one, period) : ABSENT));
  const [level, noise] = [mean([own.at(0), own.mean(-1, 0)]), changeOver(own, 1, 13)];
  const parts = [
    ofTrack(own, level, noise),
    ofCounts(counts, level),
    ofDays(history),
    seasonNow(own, level),
    ...companions.map((other) => companionNow(own, other)),
  ];
  const changes = joined(...parts.map((part) => part.changes));
  const [length, analogues] = [USUAL_DAYS[period], analoguesOf(own)];
  const regressions = [
    ...[own, ...companions].map((track) =>
      autoregression((t) => track.at(t), track.first, track.last > -4 ? Math.min(track.last, 0) : -Infinity),
    ),
    autoregression((t) => own.at(t) - own.usual(t, 1), Math.max(own.first + own.year, -2 * own.year), 0),
  ];
  const now = joined(
    ...parts.map((part) => part.inputs),
    changes,
    calendarInputs(end - (length - 1) / 2),
    range(0, 2).map((back) => 3 * Math.sqrt(errors[back] ?? 0)),
    Number(period === 'month'),
    Number(generationDays > 0),
    Math.log(generationDays / 8),
    squashed(((own.at(0) - own.at(-2)) * generationDays) / length / 2),
  );
  const ahead = ({ first, last, share }: Span): SpanInputs => {
    const middle = (first + last) / 2;
    const steps = (middle - end - 0.5) / length + 0.5;
    const [periods, whole] = [clamp(steps, 0.5, FURTHEST[period]), Math.max(Math.round(steps), 1)];
    const phase = ((whole - 1) % own.year) + 1;
    const season = seasonAhead(own, level, phase);
    const alike = analoguesAhead(own, analogues, whole);
    const flat = Math.log1p(Math.expm1(level) * share);
    return {
      level: flat,
      inputs: joined(
        Math.log(periods) - 1,
        1 / periods,
        Math.min(periods, 9) / 4 - 1,
        Math.max(Math.round(periods) / own.year - 1, 0),
        Math.log(share + 0.01) / 2,
        Math.log((last - first + 1) / length) / 2,
        Math.exp(-flat),
        calendarInputs(middle),
        season.inputs,
        alike.inputs,
        Math.log(noise) + 1.5,
      ),
      changes: joined(
        changes,
        season.changes,
        alike.changes,
        regressions.map((change) => change(whole)),
        ...companions.map((other) => companionAhead(other, whole, phase)),
      ),
    };
  };
  return { now, noise, ahead };
}
