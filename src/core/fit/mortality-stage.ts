import { lowest, range } from '../../base/numbers.js';
import type { Solution } from './least-squares.js';
import { ScalarFit, type ScalarStage } from './scalar-stage.js';
import { exactly, type StageInput, type StageResult, waiting } from './stage.js';
import { INTERVAL_WIDTH, varianceInflation } from './uncertainty.js';

const LARGEST_SHIFT = 21;
const MIN_POINTS = 7;
const MIN_DEATHS = 5;

/** Equation 34: reported deaths on day t match the model's on day t + Δ. Δ is searched over whole days unless given. */
export function fitMortality(spec: ScalarStage, input: StageInput, fixedShift: number | undefined): StageResult {
  const fit = new ScalarFit(spec, input);
  const { totals } = fit.observed;
  if (totals.length < MIN_POINTS || totals[totals.length - 1] < MIN_DEATHS) {
    return waiting(spec.stage, spec.window, `${MIN_POINTS} days of deaths in its window, and ${MIN_DEATHS} deaths`);
  }
  const guess = spec.values[spec.parameter] || 0.01;
  if (fixedShift !== undefined) {
    const result = fit.report(fit.solve(guess, fixedShift), fixedShift);
    return { ...result, estimates: [...result.estimates, exactly('delta', fixedShift)] };
  }

  // log α is nearly linear in Δ, so the last two optima predict the next one closely.
  const profile: { shift: number; log: number; solution: Solution }[] = [];
  for (const shift of range(-LARGEST_SHIFT, LARGEST_SHIFT).reverse()) {
    const [before, last] = profile.slice(-2);
    const solution = fit.solve(last ? Math.exp(2 * last.log - before.log) : guess, shift);
    profile.push({ shift, log: solution.parameters[0], solution });
  }
  const best = lowest(profile, ({ solution }) => solution.sumOfSquares);
  const result = fit.report(best.solution, best.shift);
  if (result.status === 'failed') return result;

  const independentPoints = Math.max(totals.length / varianceInflation(best.solution.residuals) - 2, 1);
  const limit = best.solution.sumOfSquares * (1 + INTERVAL_WIDTH ** 2 / independentPoints);
  const plausible = profile.filter(({ solution }) => solution.sumOfSquares <= limit);
  const shifts = plausible.map(({ shift }) => shift);
  const logs = plausible.map(({ log }) => log - best.log);
  const [alpha] = result.estimates;
  const delta = { parameter: 'delta', value: best.shift, lower: Math.min(...shifts), upper: Math.max(...shifts) };
  const widened = {
    ...alpha,
    lower: Math.max((alpha.lower ?? 0) * Math.exp(Math.min(...logs)), spec.bounds[0]),
    upper: Math.min((alpha.upper ?? 0) * Math.exp(Math.max(...logs)), spec.bounds[1]),
  };
  const warnings = [...result.warnings];
  if (Math.abs(best.shift) === LARGEST_SHIFT) warnings.push(`delta sits on its bound of ${best.shift} days.`);
  if (delta.upper - delta.lower >= 7) {
    warnings.push(
      `delta is barely identifiable: ${delta.lower} to ${delta.upper} days fit almost equally well, each with its own ${spec.parameter}.`,
    );
  }
  return { ...result, estimates: [widened, delta], warnings };
}
