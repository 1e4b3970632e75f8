import type { RunContext } from '../data/context.js';
import { REPORTING_RATIO_SD, reportedImmunity } from '../models/dynamics/tracked-model.js';
import { borne } from '../models/fit/borne.js';
import { restingOn } from '../models/fit/rests-on.js';
import type { Estimate, StageReport, StageResult } from '../models/fit/stage.js';
import { notApplicable, reportOf, stageResult, waiting } from '../models/fit/stage.js';
import { heldUntilComplete } from './complete.js';
import type { Season } from './seasons.js';
import { seasonsOf } from './seasons.js';

/** How far β may be off through the immunity that the counts do not show, on the log scale. */
const IMMUNITY_ERROR = 0.15;

function seasonReport(
  context: RunContext,
  stage: string,
  season: Season,
  names: [beta: string, r0: string],
): StageResult {
  const { tracked, driver, model } = context;
  const immune = reportedImmunity(context.series(driver), season.from, tracked) / tracked.usualRatio(driver);
  const susceptible = Math.exp(-immune);
  const [r, lower, upper] = [0, -1.96, 1.96].map((z) => tracked.rAtGrowth(season.growth + z * season.error));
  const scaled = (parameter: string, scale: number, error: number): Estimate => ({
    parameter,
    value: scale * r,
    lower: scale * r * Math.exp(-Math.hypot(Math.log(r / lower), 1.96 * error)),
    upper: scale * r * Math.exp(Math.hypot(Math.log(upper / r), 1.96 * error)),
  });
  // The immunity that they do show is as unsure as the share of infections that are reported.
  const error = Math.hypot(IMMUNITY_ERROR, immune * REPORTING_RATIO_SD);
  const estimates = [
    scaled(names[0], (model.transmission ?? 1) / (tracked.r0 * susceptible), error),
    scaled(names[1], 1 / susceptible, error),
    scaled('seasonR', 1, 0),
  ];
  const cause = `at the pathogen's share of infections that are reported, the earlier ${driver} leave more people immune than there are, so check "population"`;
  const limits = immune > 1 ? [{ parameters: names, cause }] : [];
  const report = borne(stageResult(stage, 'provisional', season, { estimates, found: true }), limits);
  return season.judgedTo === undefined
    ? report
    : heldUntilComplete(context, { ...report, status: 'fitted', restsOn: restingOn(season.judgedTo, driver) });
}

/** Each season's natural phase, as the stages `season1`, `season2`, … */
export function seasonReports(context: RunContext): StageReport[] {
  return context.isSeasonal
    ? seasonsOf(context.series()).map((season, i) =>
        reportOf(seasonReport(context, `season${i + 1}`, season, ['seasonBeta', 'seasonR0'])),
      )
    : [];
}

/** A stage of a region that has seasons and no first wave. Its β is that of the latest season. */
export function seasonalStage(context: RunContext, stage: string): StageResult {
  if (stage !== 'beta')
    return notApplicable(stage, null, 'This stage is for a first wave, and is not used for a pathogen with seasons.');
  const latest = seasonsOf(context.series()).at(-1);
  return latest
    ? seasonReport(context, stage, latest, ['beta', 'r0'])
    : waiting(stage, null, `a season, in which ${context.driver} triple to 20 a week`);
}
