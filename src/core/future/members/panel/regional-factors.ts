import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { clamp, dot, range, roundTo, sum } from '../../../../base/numbers.js';
import type { CommonGrowth } from './common-factor.js';

// Neighbours move together beyond the common factor. No map is needed to find them: they show as the principal components
// of the places' own growth (Stock and Watson, 2002).

/** Chosen on the weekly benchmarks. */
const REGIONAL = {
  /** The most components, and the places that each needs. */
  components: 6,
  placesEach: 4,
  /** The weeks over which a place's own growth is measured. */
  weeks: 3,
  /** Keeps a place that has hardly moved from being scaled up to noise. */
  leastSquares: 0.1,
} as const;

/** One component in each week: its growth over the last weeks, its slope, and how far it is ahead of the common factor. Plain JSON. */
export type RegionalFactor = Record<'growth' | 'slope' | 'lead', number[]>;

export type Movement = Record<keyof RegionalFactor, Float64Array>;

/** A place's growth over the last weeks, beyond the common factor's; 0 where it is unknown. */
export function ownGrowthOf(level: Float64Array, { sharedGrowth }: CommonGrowth): Float64Array {
  const { weeks } = REGIONAL;
  return level.map((now, t) => clamp(now - level[t - weeks] - sum(sharedGrowth, t - weeks + 1, t), -1, 1) || 0);
}

export function regionalFactorsOf(places: readonly Movement[]): RegionalFactor[] {
  const components = Math.min(REGIONAL.components, Math.floor(places.length / REGIONAL.placesEach));
  if (!components) return [];
  const norms = places.map(({ growth }) => Math.sqrt(dot(growth, growth) + REGIONAL.leastSquares));
  const correlations = places.map((a, i) => places.map((b, j) => dot(a.growth, b.growth) / (norms[i] * norms[j])));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(correlations), { assumeSymmetric: true });
  return range(1, components).map((k) => {
    const weights = eigenvectorMatrix.getColumn(places.length - k).map((weight, i) => weight / norms[i]);
    const combined = (key: keyof Movement): number[] =>
      Array.from(places[0][key], (_, t) => {
        const total = places.reduce((soFar, place, i) => soFar + weights[i] * (place[key][t] || 0), 0);
        return roundTo(total, 3) || 0;
      });
    return { growth: combined('growth'), slope: combined('slope'), lead: combined('lead') };
  });
}

/** The slope and the lead of the places that move as this one does. Its loadings come from its own growth, so any place has them. */
export function regionalPartOf(growth: Float64Array, factors: readonly RegionalFactor[]): Omit<Movement, 'growth'> {
  const [slope, lead] = [new Float64Array(growth.length), new Float64Array(growth.length)];
  for (const factor of factors) {
    const loading = dot(factor.growth, growth) / dot(factor.growth, factor.growth) || 0;
    for (let t = 0; t < growth.length; t++) {
      slope[t] += loading * factor.slope[t];
      lead[t] += loading * factor.lead[t];
    }
  }
  return { slope, lead };
}
