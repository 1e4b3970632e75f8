import type { Day } from '../../../base/dates.js';
import { weekday } from '../../../base/dates.js';
import { groupBy } from '../../../base/groups.js';
import { dot, lowest, range, sum } from '../../../base/numbers.js';
import { afterVerdicts, verdictsOn } from '../../nowcast/completeness.js';
import type { Snapshot } from '../../nowcast/history.js';
import { knownBy } from '../../nowcast/history.js';
import type { UsualRevision } from '../../nowcast/weekly.js';
import { usualRevisions, weeklyNowcast } from '../../nowcast/weekly.js';
import { valuesBetween } from '../../series/counts.js';
import type { Driver } from '../../series/names.js';
import { isWeeklyCounts } from '../../series/weeks.js';
import { commonGrowth, rounded } from './common-factor.js';
import type { Common, Feature, Place } from './features.js';
import { commonOf, countingError, FEATURES, placeOf, SPREAD_FEATURES, valuesOfFeatures } from './features.js';
import type { Belief } from './regression.js';
import { ridge, robustRidge } from './regression.js';
import { POOL, REGRESSION } from './settings.js';
import type { Tree } from './trees.js';
import { boost } from './trees.js';
import { logged, unlogged, weeklySeries } from './weeks.js';

/** What is learnt for one horizon. */
interface Learnt {
  coefficients: number[];
  /** Of what the regression misses. */
  trees: Tree[];
  /** The coefficients of the error's mean size. */
  spread: number[];
}

/** All that is learnt from a feed's places together. It names none of them, so it serves any. Plain JSON. */
export interface Pool {
  /** The last day of its last week. */
  lastDay: Day;
  places: number;
  revisions: UsualRevision[] | null;
  common: Common;
  /** One week ahead first. */
  horizons: Learnt[];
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

/** One place is the total of the others if it comes this near to their sum. */
const TOTAL = { within: 0.15, least: 3, weeks: 26 };

/** The places, largest first, without any that is their total. Their order in the feed must not change a sum's rounding. */
function partsIn(panel: Panel, lastDay: Day): Panel {
  const sized = panel
    .map((snapshots) => ({
      snapshots,
      size: sum(valuesBetween(snapshots[0].counts, lastDay - 7 * TOTAL.weeks, lastDay)),
      text: snapshots[0].counts.map(({ value }) => value).join(),
    }))
    .sort((a, b) => b.size - a.size || Number(a.text > b.text) - Number(a.text < b.text));
  const [largest, next] = sized.map(({ size }) => size);
  const others = sum(sized.map(({ size }) => size)) - largest;
  const isTotal = sized.length > TOTAL.least && next < others && Math.abs(largest - others) <= TOTAL.within * others;
  return sized.slice(Number(isTotal)).map(({ snapshots }) => snapshots);
}

function priorsOf(
  features: Readonly<Record<string, Feature>>,
  ahead: number,
  hold: (feature: Feature) => number,
): Belief[] {
  const { growthKept } = REGRESSION;
  const reach = { once: 1, fading: (1 - growthKept ** ahead) / (1 - growthKept), steadily: ahead };
  return Object.values(features).map((feature) => ({
    value: feature.prior * reach[feature.acts],
    firmness: hold(feature) / (feature.acts === 'once' ? 1 : ahead ** 1.4),
  }));
}

function learn(places: readonly Place[], common: Common, ahead: number): Learnt {
  const last = common.growth.length - 1;
  const isFar = ahead > POOL.near;
  const every = isFar ? 3 : 1;
  const outsets = places.flatMap((place, i) =>
    range(0, last - ahead)
      .filter((t) => (t + i) % every === 0)
      .filter((t) => place.counts[t] >= 0 && place.counts[t + ahead] >= 0 && unlogged(place.level[t]) > 0.5)
      .map((t) => ({ place, common, t, ahead })),
  );
  const [rows, spreadRows] = [FEATURES, SPREAD_FEATURES].map((features) =>
    outsets.map((outset) => valuesOfFeatures(features, outset)),
  );
  const changes = outsets.map(({ place, t }) => logged(place.counts[t + ahead]) - place.level[t]);
  const weights = outsets.map(({ t }) => every * 0.5 ** ((last - t) / POOL.halfLife));
  const scales = outsets.map((outset) => Math.sqrt(0.03 * ahead + countingError(outset) ** 2));
  const { holdShared, holdOwn, holdSpread } = REGRESSION;
  const priors = priorsOf(FEATURES, ahead, ({ isShared }) => (isShared ? holdShared * places.length : holdOwn));
  const coefficients = rounded(robustRidge(rows, changes, weights, scales, priors));
  const errors = rows.map((row, r) => changes[r] - dot(row, coefficients));
  const spread = ridge(
    spreadRows,
    errors.map((error, r) => Math.min(Math.abs(error), 4 * scales[r])),
    weights.map((weight, r) => weight / scales[r] ** 2),
    priorsOf(SPREAD_FEATURES, ahead, () => holdSpread + places.length),
  );
  const trees = isFar
    ? []
    : boost(
        rows.map((row, r) => treeRow(row, spreadRows[r])),
        errors,
        weights.map((weight, r) => weight / scales[r]),
      );
  return { coefficients, trees, spread: rounded(spread) };
}

/** The trees also know a place's size, its volatility and how fast things move. */
export function treeRow(row: readonly number[], spreadRow: readonly number[]): number[] {
  return [...row, ...spreadRow.slice(1, 4)];
}

/** Learns from the weekly counts of one place or of many. */
export function poolOf(panel: Panel): Pool {
  const lastDay = Math.max(...panel.map(([{ day }]) => day));
  const parts = partsIn(panel, lastDay);
  const firstDay = Math.min(...parts.map(([{ counts }]) => counts[0].day));
  const span = { lastDay, weeks: Math.min(Math.floor((lastDay - firstDay) / 7) + 1, POOL.weeks) };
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
  const every = Math.ceil(series.length / POOL.places);
  const places = series.filter((_, i) => i % every === 0).map((one) => placeOf(one, growth));
  const common = commonOf(places, growth);
  return {
    lastDay,
    places: parts.length,
    revisions: revisions ?? null,
    common,
    horizons: range(1, POOL.ahead).map((ahead) => learn(places, common, ahead)),
  };
}

/** A pool for each flow whose feed has been pooled. */
export type Pools = Partial<Record<Driver, Pool>>;
