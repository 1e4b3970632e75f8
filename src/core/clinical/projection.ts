import type { Day } from '../../base/dates.js';
import { forecastProjection } from '../forecasters/compartment/flows.js';
import type { Mortality } from '../forecasters/compartment/mortality.js';
import { expectedDeaths } from '../forecasters/compartment/mortality.js';
import { seriesOf } from '../forecasters/compartment/parameters.js';
import type { Projection } from '../forecasters/compartment/projection.js';
import type { WindowFit } from '../forecasters/compartment/window-fit.js';
import type { RunContext } from '../run/context.js';
import type { Curve } from '../series/counts.js';
import type { Bed } from './beds.js';
import { admissionsOf } from './beds.js';
import type { BedUse } from './occupancy.js';
import { assumedUse, STAYS } from './occupancy.js';

/** All that tracking fits. Plain JSON. */
export interface Fits {
  windowFit: WindowFit;
  mortality: Mortality | null;
  /** The admissions' own track, where they are reported beside the cases. Runs of 0.1.0 have neither this nor `beds`. */
  admissions?: WindowFit | null;
  /** The beds that have a recent count. */
  beds?: Partial<Record<Bed, BedUse>>;
}

/** The fits, run on into the future. The forecast and the scenarios both start from it. */
export class ClinicalProjection {
  readonly projection: Projection;
  /** What deaths, severe prevalence and beds follow: the admissions if they are tracked, and else the cases. */
  readonly clinical: { windowFit: WindowFit; projection: Projection };
  readonly hasAdmissions: boolean;

  constructor(
    private readonly context: RunContext,
    private readonly fits: Fits,
    lastDay?: Day,
  ) {
    const { windowFit, admissions } = fits;
    this.projection = forecastProjection(context, windowFit, lastDay);
    this.clinical = admissions
      ? { windowFit: admissions, projection: forecastProjection(context, admissions, lastDay) }
      : { windowFit, projection: this.projection };
    this.hasAdmissions = seriesOf(this.clinical.windowFit) === 'admissions';
  }

  get deaths(): Curve | undefined {
    const { mortality } = this.fits;
    return mortality ? expectedDeaths(mortality, this.clinical.projection.severe) : undefined;
  }

  use(bed: Bed): BedUse {
    return this.fits.beds?.[bed] ?? assumedUse(this.context.region.beds, bed);
  }

  /** The daily admissions that fill beds. For beds that are counted, only their course matters, and not their level. */
  inflow(isCounted: boolean): Curve {
    const { incidence } = this.clinical.projection;
    if (this.hasAdmissions) return incidence;
    return isCounted
      ? (day) => (incidence(day) + 1) ** STAYS.followCases
      : admissionsOf(this.context.region.beds, incidence, this.deaths);
  }
}
