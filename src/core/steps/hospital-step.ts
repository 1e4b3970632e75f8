import type { Day } from '../../base/dates.js';
import { toDate } from '../../base/dates.js';
import { whole } from '../../base/text.js';
import type { Estimate } from '../fit/stage.js';
import type { Bed } from '../forecast/beds.js';
import { admissionsOf, BEDS } from '../forecast/beds.js';
import type { Mortality } from '../forecast/mortality.js';
import { expectedDeaths } from '../forecast/mortality.js';
import type { BedUse } from '../forecast/occupancy.js';
import { assumedUse, learnUse } from '../forecast/occupancy.js';
import type { Curve, Projection } from '../forecast/projection.js';
import type { Track } from '../forecast/tracking.js';
import type { RunContext } from './context.js';
import { forecastProjection, trackFlow } from './tracks.js';

/** What tracking learns from a hospital's data. Plain JSON. */
export interface Hospital {
  /** The admissions' own track, where they are reported beside the cases. */
  admissions: Track | null;
  /** The beds that have a recent count. */
  beds: Partial<Record<Bed, BedUse>>;
}

/** The daily admissions that fill the beds, past and forecast, and the track that they come from. */
export function inflowOf(
  context: RunContext,
  track: Track,
  projection: Projection,
  mortality: Mortality | null,
  own: Track | null | undefined,
): { admissions: Curve; track: Track; isReported: boolean } {
  if (own) return { admissions: forecastProjection(context, own).cases, track: own, isReported: true };
  if (context.driver === 'admissions') return { admissions: projection.cases, track, isReported: true };
  const deaths = mortality ? expectedDeaths(mortality, projection.severe) : undefined;
  return { admissions: admissionsOf(context.region.beds, projection.cases, deaths), track, isReported: false };
}

function useEstimates(bed: Bed, { stay, stays, share, misfit = 0 }: BedUse, isReported: boolean): Estimate[] {
  const [lower, upper] = stays ?? [stay, stay];
  const reach = Math.hypot(Math.log(upper / stay), 1.96 * misfit);
  return [
    { parameter: `${bed}Days`, value: stay, lower, upper },
    // Of inferred admissions it would only undo the assumptions behind them.
    ...(isReported
      ? [{ parameter: `${bed}Share`, value: share, lower: share * Math.exp(-reach), upper: share * Math.exp(reach) }]
      : []),
  ];
}

/** Tracks the admissions, and learns how they fill the beds. */
export function hospitalStep(
  context: RunContext,
  track: Track,
  projection: Projection,
  mortality: Mortality | null,
  phaseStarts: readonly Day[],
): { hospital: Hospital; estimates: Estimate[]; warnings: string[] } {
  const { observations, region, asOf } = context;
  const warnings: string[] = [];
  const fitted =
    context.driver !== 'admissions' && observations.admissions.length
      ? trackFlow(context, 'admissions', phaseStarts)
      : null;
  if (typeof fitted === 'string')
    warnings.push(`Admissions could not be tracked: ${fitted}. Any forecast of them is the baseline.`);
  const hospital: Hospital = { admissions: typeof fitted === 'string' ? null : fitted, beds: {} };
  const counted = BEDS.filter((bed) => observations[bed].length);
  if (!counted.length) return { hospital, estimates: [], warnings };

  const inflow = inflowOf(context, track, projection, mortality, hospital.admissions);
  const estimates = counted.flatMap((bed) => {
    const learnt = learnUse(
      assumedUse(region.beds, bed),
      observations[bed],
      inflow.admissions,
      inflow.track.from,
      asOf,
    );
    if (!learnt) warnings.push(`The ${bed} counts have stopped, so those beds rest on assumed shares and stays.`);
    if (learnt?.leap)
      warnings.push(
        `The ${bed} count of ${toDate(learnt.leap.day)}, ${whole(learnt.leap.value)}, is far from those before it, so the forecast starts from the one before.`,
      );
    hospital.beds[bed] = learnt?.use;
    return learnt ? useEstimates(bed, learnt.use, inflow.isReported) : [];
  });
  return { hospital, estimates, warnings };
}
