import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { dot, lowest, range } from '../../../base/numbers.js';
import { logged, unlogged } from '../../distributions/log-scale.js';
import { afterVerdicts, verdictsOn } from '../../nowcast/completeness.js';
import type { Snapshot } from '../../nowcast/history.js';
import { knownBy } from '../../nowcast/history.js';
import type { UsualRevision } from '../../nowcast/weekly.js';
import { usualRevisions, weeklyNowcast } from '../../nowcast/weekly.js';
import { MOST_WEEKS_AHEAD } from '../../run/horizon.js';
import type { Driver } from '../../series/names.js';
import { isWeeklyCounts } from '../../series/weeks.js';
import { commonGrowth, rounded } from './common-factor.js';
import type { CommonFactor, Feature, Place } from './features.js';
import { commonFactorOf, countingError, ERROR_FEATURES, FEATURES, placeOf, valuesOfFeatures } from './features.js';
import { sampleOf, sizeOf } from './places.js';
import type { Prior } from './regression.js';
import { ridge, robustRidge } from './regression.js';
import type { Tree } from './trees.js';
import { boost } from './trees.js';
import { weeklySeries } from './weeks.js';

/** Chosen on the weekly benchmarks. Daily counts have no panel model: one helped some of their scores, and hurt others. */
const TRAINING = {
  /** The weeks of history that are used, and the half-life of a week's weight. */
  weeks: 8 * 52,
  halfLife: 130,
  /** The regression and the trees take their examples from at most this many places, of all sizes. */
  places: 100,
  /** Beyond this horizon there are no trees, and the regression takes every third week, since neighbouring examples overlap. */
  lastTreeHorizon: 5,
  /** Ridge penalties: for each place where places share the evidence for a coefficient, for the others, and for the error model. */
  sharedPenalty: 10,
  ownPenalty: 100,
  errorPenalty: 30,
  /** A penalty falls with the horizon to this power, where its coefficient grows with it. */
  penaltyDecay: 1.4,
  /** The share of a week's growth that lasts into the next, in the priors. */
  damping: 0.72,
  /** The variance that each week ahead adds to an example's usual error. */
  weeklyVariance: 0.03,
} as const;

/** The direct forecast of one horizon (Marcellino, Stock and Watson, 2006). */
interface HorizonModel {
  coefficients: number[];
  /** Fitted to the regression's residuals. */
  trees: Tree[];
  /** The coefficients of the mean absolute error. */
  meanError: number[];
}

/** All that is learnt from a feed's places together. It names none of them, so it serves any. Plain JSON. */
export interface PanelModel {
  /** The last day of its last week. */
  lastDay: Day;
  places: number;
  revisions: UsualRevision[] | null;
  common: CommonFactor;
  /** One week ahead first. */
  horizons: HorizonModel[];
}

/** Each place's flow as it stands, and as it stood in the weeks before. */
export type Panel = readonly (readonly [Snapshot, ...(Snapshot | undefined)[]])[];

/** The places whose counts are weekly and end on the commonest weekday, without anything dated after `lastDay`. */
export function panelOf(places: readonly (Snapshot | undefined)[][], lastDay: Day): Panel {
  const weekly = places.flatMap((snapshots): Panel => {
    const counts = snapshots[0]?.counts.filter(({ day }) => day <= lastDay) ?? [];
    if (!isWeeklyCounts(counts)) return [];
    return [[{ ...snapshots[0], day: counts[counts.length - 1].day, counts }, ...knownBy(snapshots, lastDay).slice(1)]];
  });
  const byWeekday = [...groupBy(weekly, ([{ day }]) => weekday(day))].sort(([a], [b]) => a - b);
  return byWeekday.length ? lowest(byWeekday, ([, own]) => -own.length)[1] : [];
}

function priorsOf(
  features: Readonly<Record<string, Feature>>,
  ahead: number,
  penalty: (feature: Feature) => number,
): Prior[] {
  const { damping } = TRAINING;
  const reach = { once: 1, fading: (1 - damping ** ahead) / (1 - damping), steadily: ahead };
  return Object.values(features).map((feature) => ({
    value: feature.prior * reach[feature.acts],
    precision: penalty(feature) / (feature.acts === 'once' ? 1 : ahead ** TRAINING.penaltyDecay),
  }));
}

function trainHorizon(places: readonly Place[], common: CommonFactor, ahead: number): HorizonModel {
  const last = common.growth.length - 1;
  const isFar = ahead > TRAINING.lastTreeHorizon;
  const every = isFar ? 3 : 1;
  const examples = places.flatMap((place, i) =>
    range(0, last - ahead)
      .filter((t) => (t + i) % every === 0)
      .filter((t) => place.counts[t] >= 0 && place.counts[t + ahead] >= 0 && unlogged(place.level[t]) > 0.5)
      .map((t) => ({ place, common, t, ahead })),
  );
  const [rows, errorRows] = [FEATURES, ERROR_FEATURES].map((features) =>
    examples.map((example) => valuesOfFeatures(features, example)),
  );
  const changes = examples.map(({ place, t }) => logged(place.counts[t + ahead]) - place.level[t]);
  const weights = examples.map(({ t }) => every * 0.5 ** ((last - t) / TRAINING.halfLife));
  const scales = examples.map((example) => Math.sqrt(TRAINING.weeklyVariance * ahead + countingError(example) ** 2));
  const { sharedPenalty, ownPenalty, errorPenalty } = TRAINING;
  const priors = priorsOf(FEATURES, ahead, ({ isShared }) => (isShared ? sharedPenalty * places.length : ownPenalty));
  const coefficients = rounded(robustRidge(rows, changes, weights, scales, priors));
  const errors = rows.map((row, r) => changes[r] - dot(row, coefficients));
  const meanError = ridge(
    errorRows,
    errors.map((error, r) => Math.min(Math.abs(error), 4 * scales[r])),
    weights.map((weight, r) => weight / scales[r] ** 2),
    priorsOf(ERROR_FEATURES, ahead, () => errorPenalty + places.length),
  );
  const trees = isFar
    ? []
    : boost(
        rows.map((row, r) => treeRow(row, errorRows[r])),
        errors,
        weights.map((weight, r) => weight / scales[r]),
      );
  return { coefficients, trees, meanError: rounded(meanError) };
}

/** The trees also know a place's size, its volatility and how fast things move. */
export function treeRow(row: readonly number[], errorRow: readonly number[]): number[] {
  return [...row, ...errorRow.slice(1, 4)];
}

/** Trains on the weekly counts of one place or of many. */
export function trainPanelModel(panel: Panel): PanelModel {
  const lastDay = Math.max(...panel.map(([{ day }]) => day));
  const parts = sampleOf(panel.map((snapshots) => ({ snapshots, ...sizeOf(snapshots[0].counts, lastDay) }))).map(
    ({ snapshots }) => snapshots,
  );
  const firstDay = Math.min(...parts.map(([{ counts }]) => counts[0].day));
  const span = { lastDay, weeks: Math.min(Math.floor((lastDay - firstDay) / 7) + 1, TRAINING.weeks) };
  const revisions = usualRevisions(parts);
  const series = parts.map((own) => {
    const [{ counts, shortfalls = [] }, nowcast] = [own[0], revisions && weeklyNowcast(own, revisions)];
    return weeklySeries(
      afterVerdicts(counts, verdictsOn({ counts, shortfalls, snapshots: own, nowcast })),
      nowcast,
      span,
    );
  });
  const growth = commonGrowth(series);
  const every = Math.ceil(series.length / TRAINING.places);
  const places = series.filter((_, i) => i % every === 0).map((one) => placeOf(one, growth));
  const common = commonFactorOf(places, growth);
  return {
    lastDay,
    places: parts.length,
    revisions: revisions ?? null,
    common,
    horizons: range(1, MOST_WEEKS_AHEAD).map((ahead) => trainHorizon(places, common, ahead)),
  };
}

/** A model for each flow that has been trained on. */
export type PanelModels = Partial<Record<Driver, PanelModel>>;
