import { mean, median, range } from '../../../../base/numbers.js';
import type { Told } from './companions.js';
import { YEARS } from './history.js';
import { joined, meanOver, relation, type Track } from './track.js';

/** The periods to each side over which a season is smoothed: a little, and much. */
const REACH = { week: [1, 4], month: [0, 1] } as const;

function known(values: readonly number[]): number[] {
  return values.filter((value) => !Number.isNaN(value));
}

/** How this year has gone beside the earlier ones, and how well those have foretold the last two. */
export function seasonNow(track: Track, level: number): Told {
  const { year, first, period } = track;
  const [near, far] = REACH[period];
  const from = Math.max(first + year, -2 * year);
  const fits = (since: number, lag: number, reach: number): number[] =>
    relation(
      Math.max(from + lag, since),
      0,
      (t) => track.at(t) - track.at(t - lag),
      (t) => track.usual(t, reach) - track.usual(t - lag, reach),
    );
  const anomaly = (t: number): number => track.at(t) - track.usual(t);
  const smoothAnomaly = (t: number): number => track.at(t) - track.usual(t, far);
  const overLastYear = (periods: number): number =>
    meanOver(1 - periods, 0, (t) => track.at(t) - track.at(track.before(t, 1)));
  const quarter = Math.round(year / 4);
  return {
    inputs: joined(
      fits(-Infinity, 1, 0),
      fits(-Infinity, 2 + far, 0),
      fits(-Infinity, 2 + far, far)[0],
      fits(-Infinity, quarter, near),
      fits(-year / 2, 2, 0)[0],
      [-8, -4, -2, -1, 1, 2, 4, 8].map((t) => track.usual(t, near) - track.usual(0, near)),
      [1, 2, 3].map((quarters) => (track.usual(quarters * quarter, far) - track.usual(0, far)) / 2),
      [0, -1, -2].map((t) => 2 * (track.usual(t) - track.usual(t, 2))),
      range(1, 4).map((back) => (track.mean(track.before(-2, back), track.before(0, back)) - level) / 2),
      range(1, 3).map((back) => Number(track.before(0, back) >= first)),
      range(0, 2).map(
        (back) =>
          track.mean(-(back + 1) * year + 1, -back * year) - track.mean(-(back + 2) * year + 1, -(back + 1) * year),
      ),
    ),
    changes: [
      meanOver(-3, 0, anomaly) - anomaly(0),
      meanOver(-11, 0, anomaly) - anomaly(0),
      meanOver(-7, 0, smoothAnomaly) - smoothAnomaly(0),
      overLastYear(3) / 2,
      overLastYear(year) / 2,
    ],
  };
}

/** What the earlier years did from the present to a period of the coming year, and where they then stood. */
export function seasonAhead(track: Track, level: number, phase: number): Told {
  const [near, far] = REACH[track.period];
  const around = (t: number, reach: number): number =>
    t < track.first || t > 0 ? NaN : track.mean(t - reach, t + reach);
  const years = range(1, YEARS[track.period]).filter((back) => track.before(phase, back) >= track.first);
  const levels = years.map((back) => around(track.before(phase, back), near) - level);
  const broad = known(years.map((back) => around(track.before(phase, back), far) - level));
  const changes = years.map((back, i) => levels[i] + level - around(track.before(0, back), near));
  const [all, typical] = [known(changes), median(known(changes))];
  return {
    inputs: joined(
      Math.sqrt(all.length) / 2,
      Number(broad.length > 0),
      Number(broad.length > 1),
      mean(all.map((change) => Math.abs(change - typical))),
      broad.length ? (Math.max(...broad) - Math.min(...broad)) / 3 : NaN,
    ),
    changes: [
      track.usual(phase) - track.usual(0),
      track.usual(phase, near + 1) - track.usual(0, near + 1),
      track.usual(phase, far + 1) - track.usual(0, far + 1),
      track.usual(phase) - track.usual(phase, 2),
      changes[0],
      changes[1],
      typical,
      levels[0] / 2,
      levels[1] / 2,
      median(broad) / 2,
      broad.length ? Math.max(...broad) / 3 : NaN,
      mean(broad.slice(0, 3)) / 2,
    ],
  };
}
