import { listed, percent } from '../../../base/text.js';
import type { Residuals, StageResult } from './stage.js';

// The one test of whether the data bear an estimate, for stages, seasons, phases and tracking alike.

/** A fit is far from its data if its residuals pass this share of their mean, by so many of Poisson's standard deviations. */
const FAR = { share: 0.5, sds: 3 };

/** Well above that of any known disease. */
const HIGHEST_R0 = 25;

const CHECK_INPUT = 'Check "population", the pathogen, and any dates that the region gives.';

/** Some values that lie beyond what a search allows or what is possible, and how. */
export interface Limit {
  parameters: readonly string[];
  cause: string;
}

/** Of a value that a search left on its bound. */
export function onBound(parameter: string): Limit {
  return { parameters: [parameter], cause: `the data push ${parameter} to the bound of its search` };
}

function isFar({ relative, rootMeanSquare }: Residuals): boolean {
  return (
    relative > FAR.share &&
    rootMeanSquare * (1 - FAR.share / relative) > FAR.sds * Math.sqrt(rootMeanSquare / relative + 1)
  );
}

function faultOf({
  converged,
  iterations,
  residuals,
}: Pick<StageResult, 'converged' | 'iterations' | 'residuals'>): string | undefined {
  if (converged === false) return `the fit did not converge in ${iterations} iterations`;
  return residuals && isFar(residuals)
    ? `the model misses the data by ${percent(residuals.relative)} on average`
    : undefined;
}

/** A result with no values, and the cause. */
export function allWithheld(result: StageResult, cause: string): StageResult {
  const { influences, withheld, ...rest } = result;
  return { ...rest, status: 'failed', estimates: [], warnings: [`Its values are withheld: ${cause}. ${CHECK_INPUT}`] };
}

function withinLimit(result: StageResult, { parameters, cause }: Limit): StageResult {
  const beyond = result.estimates.filter(({ parameter }) => parameters.includes(parameter));
  if (!beyond.length) return result;
  if (beyond.length === result.estimates.length) return allWithheld(result, cause);
  const names = listed(beyond.map(({ parameter }) => parameter));
  return {
    ...result,
    estimates: result.estimates.filter((one) => !beyond.includes(one)),
    withheld: { ...result.withheld, ...Object.fromEntries(beyond.map(({ parameter, value }) => [parameter, value])) },
    warnings: [...result.warnings, `${names} ${beyond.length > 1 ? 'are' : 'is'} withheld: ${cause}.`],
  };
}

/** A result without the values that lie beyond a limit. The rest of the fit stands, so the model goes on using them. */
export function withinLimits(result: StageResult, limits: readonly Limit[]): StageResult {
  return limits.reduce(withinLimit, result);
}

/** What the data bear of a fit: nothing if it has not converged, is far from them or has an impossible R0, and else all within its `limits`. */
export function borne(result: StageResult, limits: readonly Limit[] = []): StageResult {
  const fault = faultOf(result);
  if (fault) return allWithheld(result, fault);
  const within = withinLimits(result, limits);
  return within.estimates.some(({ parameter, value }) => /r0$/i.test(parameter) && value > HIGHEST_R0) &&
    result.status !== 'fixed'
    ? allWithheld(
        result,
        `no known disease has an R0 above ${HIGHEST_R0}, so importations or wider testing may have added to the growth`,
      )
    : within;
}
