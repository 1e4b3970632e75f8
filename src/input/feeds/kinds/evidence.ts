/** How a column's numbers move from one date to the next, over all of its parts. */
export interface Evidence {
  /** What they look like, if only one thing. */
  says: 'cumulative' | 'new' | undefined;
  /** They fall too often, and too far, to be running totals with corrections. */
  rulesOutTotals: boolean;
  /** They rise too steadily, for too long, to be new counts. */
  rulesOutNew: boolean;
  /** They have risen several times and never fallen. */
  mayAccumulate: boolean;
  rises: number;
  falls: number;
}

const ENOUGH_RISES = 13;
/** Weekly counts rise for months in a season, and in a new epidemic for longer. */
const ENOUGH_WEEKS = 26;

class Moves {
  /** Steps from a value above zero, which could have been falls. */
  chances = 0;
  rises = 0;
  falls = 0;
  /** Falls of a size that noise has and a correction seldom, those by over a tenth, and the size of all. */
  dips = 0;
  plunges = 0;
  fallen = 0;
  /** Steps up by under 4%, or none, which noise would have turned into falls half of the time. */
  creeps = 0;
  /** Rises by under 10%. */
  gentle = 0;
  /** Rises clearly smaller than some on either side, which a model's smooth curve never has. */
  jolts = 0;
  /** What was gained in the first and in the second half. */
  readonly gained = [0, 0];

  /** The same on the log scale. */
  readonly grown = [0, 0];

  add(values: readonly number[]): void {
    const stepTo = (i: number): number => values[i] - values[i - 1];
    for (let i = 1; i < values.length; i++) {
      const [before, step] = [values[i - 1], stepTo(i)];
      if (before > 0) this.chances++;
      if (step > 0) this.rises++;
      if (step < 0) this.falls++;
      if (step < 0) this.fallen -= step;
      if (step < -0.004 * Math.abs(before)) this.dips++;
      if (values[i] < 0.9 * before || values[i] < 0) this.plunges++;
      if (before > 0 && step >= 0 && step < 0.04 * before) this.creeps++;
      if (step > 0 && step < 0.1 * before) this.gentle++;
      const [earlier, later] = [Math.max(stepTo(i - 1), stepTo(i - 2)), Math.max(stepTo(i + 1), stepTo(i + 2))];
      if (step >= 0 && Math.min(earlier, later) - step >= 2) this.jolts++;
      this.gained[Number(2 * i > values.length)] += step;
      this.grown[Number(2 * i > values.length)] += Math.log((Math.abs(values[i]) + 1) / (Math.abs(before) + 1));
    }
  }
}

function lookLikeTotals(moves: Moves, isDaily: boolean): boolean {
  const { rises, falls, dips, plunges, creeps, gentle, gained, grown } = moves;
  if (dips > 0.05 * rises || falls > 0.15 * rises || plunges > 0.01 * rises) return false;
  // A total's steps become an ever smaller share of it.
  const isLevelling = gentle >= 8 && grown[0] > 2 * grown[1];
  if (!isDaily) return (rises >= ENOUGH_WEEKS && isLevelling) || (rises >= ENOUGH_RISES && creeps >= 6);
  if (rises >= ENOUGH_RISES) return true;
  // Daily counts fall within any nine days unless they grow ever faster; and they do not stand still for weeks.
  return falls === 0 && ((rises >= 9 && gained[1] <= 1.5 * gained[0]) || (rises >= 2 && creeps >= 18));
}

/** `isDaily` says that the dates are days apart, not weeks. */
export function evidenceOf(parts: readonly (readonly number[])[], isDaily: boolean): Evidence {
  const moves = new Moves();
  for (const values of parts) moves.add(values);
  const { chances, rises, falls, dips, plunges, fallen, gentle, jolts } = moves;
  const rulesOutTotals = dips >= 2 && dips >= 0.2 * chances && fallen > 2;
  const oftenFall = falls >= 0.15 * (rises + falls) && dips >= 0.1 * chances && (plunges > 0 || dips > 3);
  const areTotals = lookLikeTotals(moves, isDaily);
  return {
    says: rulesOutTotals || oftenFall ? 'new' : areTotals ? 'cumulative' : undefined,
    rulesOutTotals,
    rulesOutNew: areTotals && dips <= 0.02 * rises && gentle >= 4 && jolts >= (isDaily ? Math.min(0.05 * rises, 3) : 1),
    mayAccumulate: falls === 0 && rises >= 3,
    rises,
    falls,
  };
}
