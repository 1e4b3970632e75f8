import { sum } from '../../../../base/numbers.js';
import type { Told } from './companions.js';
import { meanOver, type Track } from './track.js';

/** The periods that are compared, the weight that each leaves to the one before, and how many matches are kept. */
const MATCH = { periods: 8, decay: 0.75, kept: 8 } as const;

/** A past period at which a series looked as it does now. */
export interface Analogue {
  at: number;
  distance: number;
}

/** The method of analogues (Lorenz, 1969; Viboud et al., 2003): the likest stretches in shape, in level and in time of year. */
export function analoguesOf(track: Track): Analogue[] {
  const best: Analogue[] = [];
  const level = track.mean(-2, 0);
  for (let at = track.first + MATCH.periods; at < -3; at++) {
    const gap = level - track.mean(at - 2, at);
    const offSeason = 0.5 - Math.abs(((-at / track.year) % 1) - 0.5);
    let distance = 0.25 * gap * gap + offSeason * offSeason;
    for (let back = 0, weight = 1; back < MATCH.periods; back++, weight *= MATCH.decay)
      distance += weight * (track.at(-back) - track.at(at - back) - gap) ** 2;
    if (best.length === MATCH.kept && distance >= best[MATCH.kept - 1].distance) continue;
    let place = Math.min(best.length, MATCH.kept - 1);
    for (; place > 0 && best[place - 1].distance > distance; place--) best[place] = best[place - 1];
    best[place] = { at, distance };
  }
  return best;
}

/** What followed the analogues so many periods on: their mean change, how they differ, and how like they were. */
export function analoguesAhead(track: Track, analogues: readonly Analogue[], ahead: number): Told {
  const known = analogues.filter(({ at }) => at + ahead <= 0);
  const weights = known.map(({ distance }) => 1 / (distance + 0.02) ** 2);
  const changes = known.map(({ at }) => track.at(at + ahead) - track.mean(at - 1, at));
  const change = sum(changes.map((one, i) => one * weights[i])) / sum(weights);
  return {
    inputs: [
      meanOver(0, known.length - 1, (i) => Math.abs(changes[i] - change)),
      Math.log(known[0]?.distance + 0.02) / 2 + 1,
    ],
    changes: [change],
  };
}
