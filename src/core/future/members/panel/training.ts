import type { Day } from '../../../../base/dates.js';
import { range } from '../../../../base/numbers.js';
import type { UsualRevision } from '../../../data/nowcast/chain-ladder.js';
import { MOST_WEEKS_AHEAD } from '../../../series/horizon.js';
import type { SeriesData } from '../../../series/series.js';
import type { Signal } from '../../../series/signals.js';
import { commonGrowth } from './common-factor.js';
import type { HorizonModel } from './horizon.js';
import { trainHorizon } from './horizon.js';
import type { CommonFactor } from './place.js';
import { placesOf } from './place.js';
import { flatFeaturesOf, signalFeaturesOf } from './signal-features.js';
import type { SignalModel } from './signals.js';
import { withSignals } from './signals.js';
import { weeklySeries } from './weeks.js';

/** Chosen on the weekly benchmarks. Daily counts have no panel model: one helped some of their scores, and hurt others. */
const TRAINING = {
  /** The weeks of history that are used. */
  weeks: 8 * 52,
  /** The regression and the trees take their examples from at most this many places, of all sizes. */
  places: 100,
} as const;

/** All that is learnt from a feed's places together. It names none of them, so it serves any. Plain JSON. */
export interface PanelModel {
  /** The last day of its last week. */
  lastDay: Day;
  places: number;
  revisions: UsualRevision[] | null;
  common: CommonFactor;
  signals: SignalModel[];
  /** One week ahead first. */
  horizons: HorizonModel[];
}

/** A place's cleaned flow, and its signals. */
export interface PanelPlace {
  cleaned: SeriesData;
  signals?: readonly Signal[];
}

/** Trains on the weekly counts of one place or of many, the largest first. `revisions` are those that they were cleaned with. */
export function trainPanelModel(
  parts: readonly PanelPlace[],
  lastDay: Day,
  revisions: UsualRevision[] | null = null,
): PanelModel {
  const every = Math.ceil(parts.length / TRAINING.places);
  const isExample = (_: unknown, i: number): boolean => i % every === 0;
  const span = { lastDay, weeks: TRAINING.weeks };
  const { flows, signals } = withSignals(
    parts.map(({ cleaned }) => weeklySeries(cleaned, span)),
    parts.map((place) => place.signals ?? []),
    span,
  );
  const { places, common } = placesOf(flows.filter(isExample), commonGrowth(flows));
  const models = signals.map(({ model }) => model);
  const examples = places.map((place, i) => ({
    place,
    signals: signals.map(({ model, series }) => signalFeaturesOf(place, common.sharedGrowth, series[i * every], model)),
    flat: signals.length ? flatFeaturesOf(place, common.sharedGrowth) : undefined,
  }));
  return {
    lastDay,
    places: parts.length,
    revisions,
    common,
    signals: models,
    horizons: range(1, MOST_WEEKS_AHEAD).map((ahead) => trainHorizon(examples, common, models, ahead)),
  };
}
