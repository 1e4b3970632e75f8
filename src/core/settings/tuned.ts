import { EpirefitError } from '../../base/errors.js';
import { quote, suggest } from '../../base/text.js';
import { PANEL } from './tuned-panel.js';

/**
 * Every number of the forecast that was chosen by its scores, and is not one of the network's weights. Errors and steps are
 * standard deviations on the log scale, unless they are called variances. `npm run tune` tells what each is worth.
 */
export const TUNED = {
  /** The members' weights, which are learnt from held-out scores. The network has the rest. */
  weights: {
    compartment: { daily: 0.35, weekly: 0, following: 0.6 },
    panel: 0.6,
    /** A member's median counts as no further than this from the network's, in the latter's standard deviations. */
    furthest: 2.75,
  },
  /** How the errors of different weeks go together in a sample path. */
  paths: {
    /** The share of an error in the level, and of one in the growth, that lasts a week. */
    level: 0.92,
    growth: 0.4,
    /** Beside a week's new error in the growth: the last reports' revision, and a week's own noise. */
    revision: 0.6,
    noise: 0.5,
    /** The error of the newest count where no nowcast gives one. It halves with each period of age. */
    unknownRevision: 0.04,
  },
  /** The compartment model's fit to the last weeks. */
  tracking: {
    windowDays: 84,
    /** The last knot lies this far before the last report: later infections are not in the data yet. */
    blindDays: 3,
    /** A week's step in transmission, and the same for admissions, which changes in testing do not move. */
    walk: 0.45,
    admissionsWalk: 0.25,
    /** The degrees of freedom of the Student's t loss. */
    tail: 3,
  },
  /** How that fit is run on. */
  projection: {
    /** Today's log R is capped softly at this: extreme values are partly noise and never last. */
    cap: 0.9,
    /** The time constant with which R returns to 1. */
    memoryDays: 25,
  },
  /** The link of deaths to the severely ill. */
  mortality: {
    weeks: 10,
    /** A week's step in α and in its drift, and the share of the drift that persists. */
    walk: 0.1,
    driftWalk: 0.06,
    driftKept: 0.8,
    /** A week's noise beyond Poisson's. */
    noise: 0.04,
    /** Deaths follow severe prevalence up by at most this a week: sudden waves are mostly milder. */
    fastestRise: 0.3,
  },
  beds: {
    /** The multiple of a count's weekly residual that adds to its error. */
    ofResidual: 0.85,
    /** The error of beds that start from no count. */
    assumed: 0.6,
    /** The share of admissions that a bed takes is that of these last days. */
    shareDays: 10,
    /** Where beds are counted but admissions are not, those follow cases only to this power: the beds' own course says more. */
    followCases: 0.2,
  },
  panel: PANEL,
};

type Numbers = { [name: string]: number | Numbers };

type PathsOf<T> = {
  [Name in keyof T & string]: T[Name] extends number ? Name : `${Name}.${PathsOf<T[Name]>}`;
}[keyof T & string];

/** Other values for some of the numbers, by names such as `tracking.walk`. */
export type Overrides = Partial<Record<PathsOf<typeof TUNED>, number>>;

function slotsIn(numbers: Numbers, prefix = ''): [path: string, slot: [holder: Numbers, name: string]][] {
  return Object.entries(numbers).flatMap(
    ([name, value]): ReturnType<typeof slotsIn> =>
      typeof value === 'number' ? [[prefix + name, [numbers, name]]] : slotsIn(value, `${prefix}${name}.`),
  );
}

const SLOTS = new Map(slotsIn(TUNED));

export const TUNED_NAMES: readonly string[] = [...SLOTS.keys()];

/** Does some work with other values. They hold for the whole thread meanwhile, so this is for backtests, and never for a worker. */
export async function withTuned<T>(overrides: Overrides, work: () => T | Promise<T>): Promise<T> {
  const changes = Object.entries(overrides).map(([path, value]) => {
    const [holder, name] = SLOTS.get(path) ?? [];
    if (holder && name) return { holder, name, value, before: holder[name] };
    const remedy = `${suggest(path, TUNED_NAMES)}The names are those of src/core/settings/tuned.ts, such as tracking.walk.`;
    throw new EpirefitError('settings', `No tuned number is called ${quote(path)}.`, remedy);
  });
  for (const { holder, name, value } of changes) holder[name] = value;
  try {
    return await work();
  } finally {
    for (const { holder, name, before } of changes) holder[name] = before;
  }
}
