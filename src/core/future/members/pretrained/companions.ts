import { clamp } from '../../../../base/numbers.js';
import { joined, meanOver, relation, type Track } from './track.js';

/** What a companion says of a series: numbers to judge it by, and changes on the log scale that the series may follow. */
export interface Told {
  inputs: number[];
  changes: number[];
}

/** How a companion has moved, and how closely and how much later the series has followed it. One that is absent gives NaN. */
export function companionNow(own: Track, other: Track): Told {
  const to = clamp(other.last, -4, 0);
  const isRecent = to > -4;
  const at = (back: number): number => (isRecent ? other.at(to - back) : NaN);
  const gap = (t: number): number => own.at(t) - other.at(t);
  const closing = (periods: number): number => (isRecent ? meanOver(to - periods, to - 1, gap) - gap(to) : NaN);
  const growth = (track: Track, t: number): number => track.at(t) - track.at(t - 2);
  const follows = (lag: number, from: number): number[] =>
    relation(
      Math.max(from, other.first, own.first),
      to,
      (t) => growth(own, t),
      (t) => growth(other, t - lag),
    );
  return {
    inputs: joined(
      Number(isRecent),
      isRecent ? other.last / 3 : NaN,
      Math.min(Math.max(-other.first, 0) / (2 * own.year), 2),
      [0, 1, 2, 3, 4, 5].map((back) => 3 * (at(back) - at(back + 1))),
      [4, 13, 52].map((halfLife) => at(0) - other.smoothed(halfLife)),
      [-1, 0, 1, 2].map((lag) => follows(lag, -60)[0]),
      follows(0, -16),
      follows(1, -60)[1],
      Math.log(meanOver(to - 12, to, (t) => Math.abs(other.at(t) - 2 * other.at(t - 1) + other.at(t - 2))) + 0.02) / 2 +
        1,
      isRecent ? 2 * (other.usual(to) - other.usual(to - 3)) : NaN,
    ),
    changes: [at(0) - at(1), (at(1) - at(3)) / 2, closing(3), closing(13), closing(52) / 2],
  };
}

/** What a companion has done since the present, and what it usually does up to a period of the coming year. */
export function companionAhead(other: Track, ahead: number, phase: number): number[] {
  return [
    other.last > 0 ? other.at(Math.min(ahead, other.last)) - other.at(0) : 0,
    other.usual(phase, 2) - other.usual(0, 2),
    other.usual(phase) - other.usual(phase, 2) - (other.usual(0) - other.usual(0, 2)),
  ];
}
