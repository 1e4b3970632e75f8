import type { Day } from '../../../base/dates.js';
import { mean, range } from '../../../base/numbers.js';
import { DAYS_TO_DEATH } from '../../models/dynamics/deaths.js';
import type { RunContext } from '../../present/context.js';
import type { Curve } from '../../series/counts.js';
import type { Flow } from '../../series/names.js';
import { canEnd } from '../../settings/outbreaks.js';
import { AdjustedProjection } from '../ensemble/adjustment.js';
import type { Mortality } from '../members/compartment/mortality.js';
import { expectedDeaths } from '../members/compartment/mortality.js';
import type { TrackedFit } from '../members/compartment/tracked-fit.js';
import type { WindowFit } from '../members/compartment/window-fit.js';
import type { Bed, Flows } from './beds.js';
import { admissionsOf } from './beds.js';
import type { BedUse } from './occupancy.js';
import { STAYS, statedUse } from './occupancy.js';

/** All that tracking fits. Plain JSON. */
export interface Fits {
  windowFit: WindowFit;
  mortality: Mortality | null;
  /** The admissions' own fit, where they are reported beside the cases. */
  admissions: WindowFit | null;
  /** The beds that have a recent count. */
  beds?: Partial<Record<Bed, BedUse>>;
}

/** The fits, run on into the future. The forecast and the scenarios both start from it. */
export class ClinicalProjection {
  readonly projection: AdjustedProjection;
  /** What deaths, severe prevalence and beds follow: the admissions if they are tracked, and else the cases. */
  readonly clinical: AdjustedProjection;
  readonly hasAdmissions: boolean;

  constructor(
    private readonly context: RunContext,
    private readonly fits: Fits,
    lastDay?: Day,
  ) {
    const { windowFit, admissions } = fits;
    this.projection = new AdjustedProjection(context, windowFit, lastDay);
    this.clinical = admissions ? new AdjustedProjection(context, admissions, lastDay) : this.projection;
    this.hasAdmissions = this.clinical.windowFit.series === 'admissions';
  }

  /** Where most cases may die, a misjudged delay could make deaths outrun the cases of the weeks before. They cannot. */
  private get mostDeaths(): Curve | undefined {
    if (this.hasAdmissions || !canEnd(this.context.region)) return undefined;
    return (day) => mean(range(day - 2 * DAYS_TO_DEATH, day).map(this.projection.incidence));
  }

  get deaths(): Curve | undefined {
    const { mortality } = this.fits;
    return mortality ? expectedDeaths(mortality, this.clinical.severe, this.mostDeaths) : undefined;
  }

  /** The model's fit to a flow, if it has one. */
  fitOf(flow: Flow): TrackedFit | undefined {
    const { windowFit, admissions, mortality } = this.fits;
    const own = [windowFit, admissions].find((fit) => fit && fit.series === flow);
    if (own) return { windowFit: own };
    const { severe, weeklySd } = this.clinical;
    const inheritedSd: Curve = (day) => weeklySd?.(day - DAYS_TO_DEATH) ?? 0;
    return flow === 'deaths' && mortality ? { mortality, severe, most: this.mostDeaths, inheritedSd } : undefined;
  }

  get flows(): Flows {
    return { admissions: this.hasAdmissions, deaths: Boolean(this.fits.mortality) };
  }

  /** Undefined for beds that are neither counted nor described by the region. */
  use(bed: Bed): BedUse | undefined {
    return this.fits.beds?.[bed] ?? statedUse(this.context.region, bed, this.flows);
  }

  /** The daily admissions that fill beds. For beds that are counted, only their course matters, and not their level. */
  inflow(isCounted: boolean): Curve {
    const { incidence } = this.clinical;
    if (this.hasAdmissions) return incidence;
    return isCounted
      ? (day) => (incidence(day) + 1) ** STAYS.followCases
      : admissionsOf(this.context.region, incidence, this.deaths);
  }
}
