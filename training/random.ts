import { randomGamma, randomLcg, randomNormal } from 'd3-random';

/** Above this mean a Poisson count is drawn as a normal one. */
const NEARLY_NORMAL = 30;

/** Seeded draws. */
export class Random {
  readonly unit: () => number;
  readonly normal: () => number;
  private readonly gammas: ReturnType<typeof randomGamma.source>;

  constructor(seed: number) {
    this.unit = randomLcg((seed * Math.SQRT2 * 1000.123) % 1);
    this.normal = randomNormal.source(this.unit)();
    this.gammas = randomGamma.source(this.unit);
  }

  chance(probability: number): boolean {
    return this.unit() < probability;
  }

  uniform(low: number, high: number): number {
    return low + (high - low) * this.unit();
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.uniform(low, high + 1));
  }

  logUniform(low: number, high: number): number {
    return low * (high / low) ** this.unit();
  }

  logNormal(median: number, sd: number): number {
    return median * Math.exp(sd * this.normal());
  }

  /** Of variance 1, with heavier tails than a normal draw's. */
  heavy(): number {
    return this.normal() * (this.chance(0.08) ? 2.3 : 0.79);
  }

  gamma(shape: number): number {
    return this.gammas(shape)();
  }

  poisson(mean: number): number {
    if (mean > NEARLY_NORMAL) return Math.max(Math.round(mean + Math.sqrt(mean) * this.normal()), 0);
    const least = Math.exp(-mean);
    let count = 0;
    for (let product = this.unit(); product > least; product *= this.unit()) count++;
    return count;
  }

  /** How many of a count are kept, each with a chance. */
  binomial(count: number, chance: number): number {
    const mean = count * chance;
    if (count > NEARLY_NORMAL)
      return mean < 5
        ? this.poisson(mean)
        : Math.max(Math.round(mean + Math.sqrt(mean * (1 - chance)) * this.normal()), 0);
    let kept = 0;
    for (let i = 0.5; i < count; i++) kept += Number(this.chance(chance));
    return kept;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  /** A stationary autoregression of a standard deviation, which forgets by a factor of e in so many steps. */
  wander(length: number, sd: number, memory: number): Float64Array {
    const kept = Math.exp(-1 / memory);
    const [values, step] = [new Float64Array(length), sd * Math.sqrt(1 - kept * kept)];
    for (let i = 0; i < length; i++) values[i] = i ? kept * values[i - 1] + step * this.heavy() : sd * this.normal();
    return values;
  }
}
