import { clamp, lowest, range } from '../../../base/numbers.js';
import { onBound, withinLimits } from './borne.js';
import type { Solution } from './least-squares.js';
import { exactly, lacking, type StageInput, type StageResult } from './stage.js';
import { TotalsFit, type TotalsStage } from './totals-stage.js';
import { intervalWidth } from './uncertainty.js';

export const LARGEST_SHIFT = 21;
const MIN_POINTS = 7;
const MIN_DEATHS = 5;
/** Each Δ is first fitted to this tolerance. Only those that come this close to the best are then fitted in full. */
const ROUGH = 0.01;

/** Equation 34: reported deaths on day t match the model's on day t + Δ. Δ is searched over whole days unless given. */
export function fitMortality(spec: TotalsStage, input: StageInput, fixedShift: number | undefined): StageResult {
  const fit = new TotalsFit(spec, input);
  const [{ name }] = spec.free;
  const { totals } = fit.observed;
  if (totals.length < MIN_POINTS || totals[totals.length - 1] < MIN_DEATHS) {
    return lacking(
      spec.stage,
      spec.window,
      input.asOf,
      `${MIN_POINTS} days of deaths in its window, and ${MIN_DEATHS} deaths`,
    );
  }
  const guess = spec.values[name] || 0.01;
  if (fixedShift !== undefined) {
    const result = fit.report(fit.solve(fixedShift, guess), fixedShift);
    if (result.status === 'failed') return result;
    return { ...result, estimates: [...result.estimates, exactly('delta', fixedShift)] };
  }

  // log α is nearly linear in Δ, so the last two optima predict the next one closely.
  const profile: { shift: number; log: number; solution: Solution }[] = [];
  for (const shift of range(-LARGEST_SHIFT, LARGEST_SHIFT).reverse()) {
    const [before, last] = profile.slice(-2);
    const solution = fit.solve(shift, last ? Math.exp(2 * last.log - before.log) : guess, ROUGH);
    profile.push({ shift, log: solution.parameters[0], solution });
  }
  const squares = ({ solution }: { solution: Solution }): number => solution.sumOfSquares;
  const roughly = lowest(profile, squares);
  const close = profile.filter((one) => one === roughly || squares(one) <= (1 + ROUGH) * squares(roughly));
  const best = lowest(
    close.map(({ shift, log }) => ({ shift, solution: fit.solve(shift, Math.exp(log)) })),
    squares,
  );
  const { shiftError = Infinity, ...result } = fit.report(best.solution, best.shift, true);
  if (result.status === 'failed') return result;
  const reach = Math.round(intervalWidth(totals.length) * shiftError);
  const [lower, upper] = [best.shift - reach, best.shift + reach].map((shift) =>
    clamp(shift, -LARGEST_SHIFT, LARGEST_SHIFT),
  );
  const delta = { parameter: 'delta', value: best.shift, lower, upper };
  const warnings = [...result.warnings];
  if (delta.upper - delta.lower >= 7) {
    warnings.push(
      `delta is barely identifiable: ${delta.lower} to ${delta.upper} days fit almost equally well, each with its own ${name}.`,
    );
  }
  const limits = Math.abs(best.shift) === LARGEST_SHIFT ? [onBound('delta')] : [];
  return withinLimits({ ...result, estimates: [...result.estimates, delta], warnings }, limits);
}
