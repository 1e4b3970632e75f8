import type { Day } from '../../../base/dates.js';
import { mean, range } from '../../../base/numbers.js';
import type { RunContext } from '../../data/context.js';
import { DAYS_TO_DEATH } from '../../models/dynamics/deaths.js';
import type { Curve } from '../../series/counts.js';
import { canEnd } from '../../settings/outbreaks.js';
import { TUNED } from '../../settings/tuned.js';
import { AdjustedProjection } from '../ensemble/adjustment.js';
import type { FlowForecast } from '../ensemble/ensemble.js';
import type { Mortality } from '../members/compartment/mortality.js';
import { expectedDeaths, rebased } from '../members/compartment/mortality.js';
import { forecastProjection } from '../members/compartment/projection.js';
import type { TrackedFit } from '../members/compartment/tracked-fit.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import type { Bed, Flows } from './beds.js';
import { admissionsOf } from './beds.js';
import type { BedUse } from './occupancy.js';
import { statedUse } from './occupancy.js';

/** All that tracking fits. Plain JSON. */
export interface Fits {
  windowFit: WindowFit;
  mortality: Mortality | null;
  /** The admissions' own fit, where they are reported beside the cases. */
  admissions: WindowFit | null;
  /** The beds that have a recent count. */
  beds?: Partial<Record<Bed, BedUse>>;
}

/** What fills beds that are counted. Only its course matters, and not its level. */
export function countedInflow({ series }: WindowFit, incidence: Curve): Curve {
  return series === 'admissions' ? incidence : (day) => (incidence(day) + 1) ** TUNED.beds.followCases;
}

/** The fits, run on into the future as the ensemble has it. The forecast and the scenarios both start from it. */
export class ClinicalProjection {
  readonly projection: AdjustedProjection;
  /** What deaths, severe prevalence and beds follow: the admissions if they are tracked, and else the cases. */
  readonly clinical: AdjustedProjection;
  readonly hasAdmissions: boolean;

  constructor(
    private readonly context: RunContext,
    private readonly fits: Fits,
    flows: readonly FlowForecast[],
    lastDay?: Day,
  ) {
    const { windowFit, admissions } = fits;
    const adjusted = (fit: WindowFit): AdjustedProjection =>
      new AdjustedProjection(flows.find(({ task }) => task.flow === fit.series) as FlowForecast, fit, lastDay);
    this.projection = adjusted(windowFit);
    this.clinical = admissions ? adjusted(admissions) : this.projection;
    this.hasAdmissions = this.clinical.windowFit.series === 'admissions';
  }

  /** Where most cases may die, a misjudged delay could make deaths outrun the cases of the weeks before. They cannot. */
  private get mostDeaths(): Curve | undefined {
    if (this.hasAdmissions || !canEnd(this.context.region)) return undefined;
    return (day) => mean(range(day - 2 * DAYS_TO_DEATH, day).map(this.projection.incidence));
  }

  /** The link of the deaths to the severe prevalence that is forecast, if they were fitted. */
  get deathFit(): Extract<TrackedFit, { severe: Curve }> | undefined {
    const { severe, windowFit } = this.clinical;
    if (!this.fits.mortality) return undefined;
    const mortality = rebased(this.fits.mortality, forecastProjection(this.context, windowFit).severe, severe);
    return { mortality, severe, most: this.mostDeaths };
  }

  get deaths(): Curve | undefined {
    const fit = this.deathFit;
    return fit && expectedDeaths(fit.mortality, fit.severe, fit.most);
  }

  get flows(): Flows {
    return { admissions: this.hasAdmissions, deaths: Boolean(this.fits.mortality) };
  }

  /** Undefined for beds that are neither counted nor described by the region. */
  use(bed: Bed): BedUse | undefined {
    return this.fits.beds?.[bed] ?? statedUse(this.context.region, bed, this.flows);
  }

  /** The daily admissions that fill beds. */
  inflow(isCounted: boolean): Curve {
    const { incidence, windowFit } = this.clinical;
    return isCounted || this.hasAdmissions
      ? countedInflow(windowFit, incidence)
      : admissionsOf(this.context.region, incidence, this.deaths);
  }
}
