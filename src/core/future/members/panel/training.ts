import type { Day } from '../../../../base/dates.js';
import { weekday } from '../../../../base/dates.js';
import { groupBy } from '../../../../base/groups.js';
import { lowest, range } from '../../../../base/numbers.js';
import { MOST_WEEKS_AHEAD } from '../../../data/horizon.js';
import type { UsualRevision } from '../../../data/nowcast/chain-ladder.js';
import { usualRevisions } from '../../../data/nowcast/chain-ladder.js';
import type { Snapshot } from '../../../data/nowcast/history.js';
import { knownBy } from '../../../data/nowcast/history.js';
import type { Driver } from '../../../series/names.js';
import type { Signal } from '../../../series/signals.js';
import { stepOf } from '../../../series/step.js';
import { commonGrowth } from './common-factor.js';
import type { HorizonModel } from './horizon.js';
import { trainHorizon } from './horizon.js';
import type { CommonFactor } from './place.js';
import { placesOf } from './place.js';
import { sampleOf, sizeOf } from './places.js';
import { flatFeaturesOf, signalFeaturesOf } from './signal-features.js';
import type { SignalModel } from './signals.js';
import { withSignals } from './signals.js';
import { correctedWeeks } from './weeks.js';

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

/** A place's flow as it stands and as it stood in the weeks before, and its signals. */
export interface PanelPlace {
  snapshots: readonly (Snapshot | undefined)[];
  signals?: readonly Signal[];
}

export type Panel = readonly (PanelPlace & { snapshots: readonly [Snapshot, ...(Snapshot | undefined)[]] })[];

/** The places whose counts are weekly and end on the commonest weekday, without any count dated after `lastDay`. */
export function panelOf(places: readonly PanelPlace[], lastDay: Day): Panel {
  const weekly = places.flatMap(({ snapshots, signals }): Panel => {
    const counts = snapshots[0]?.counts.filter(({ day }) => day <= lastDay) ?? [];
    if (stepOf(counts) !== 'week') return [];
    const newest = { ...snapshots[0], day: counts[counts.length - 1].day, counts };
    return [{ snapshots: [newest, ...knownBy([...snapshots], lastDay).slice(1)], signals }];
  });
  const byWeekday = [...groupBy(weekly, ({ snapshots }) => weekday(snapshots[0].day))].sort(([a], [b]) => a - b);
  return byWeekday.length ? lowest(byWeekday, ([, own]) => -own.length)[1] : [];
}

/** Trains on the weekly counts of one place or of many. */
export function trainPanelModel(panel: Panel): PanelModel {
  const lastDay = Math.max(...panel.map(({ snapshots }) => snapshots[0].day));
  const parts = sampleOf(panel.map((place) => ({ ...place, ...sizeOf(place.snapshots[0].counts, lastDay) })));
  const every = Math.ceil(parts.length / TRAINING.places);
  const isExample = (_: unknown, i: number): boolean => i % every === 0;
  const span = { lastDay, weeks: TRAINING.weeks };
  const revisions = usualRevisions(parts.map(({ snapshots }) => snapshots)) ?? null;
  const { flows, signals } = withSignals(
    parts.map(({ snapshots }) => correctedWeeks(snapshots, revisions, span)),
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

/** A model for each flow that has been trained on. */
export type PanelModels = Partial<Record<Driver, PanelModel>>;
