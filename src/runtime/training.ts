import { today } from '../base/clock.js';
import { toDay } from '../base/dates.js';
import { EpirefitError } from '../base/errors.js';
import { fold } from '../base/text.js';
import type { PlaceReleases } from '../core/future/members/panel/places.js';
import { trainingStep, untrained } from '../core/run/training.js';
import { readOtherPlaces } from '../input/feeds/other-places.js';
import { asProblem } from '../input/feeds/problems.js';
import { readFeed } from '../input/feeds/read.js';
import { addSignal } from '../input/feeds/signals.js';
import type { Database, Sql } from '../store/database.js';
import { openSnapshot } from '../store/feeds.js';
import {
  acceptanceOf,
  isSnapshotKept,
  saveTrainingOnce,
  snapshotsBefore,
  type TrainingRequest,
} from '../store/trainings.js';

/** The places of a snapshot with their signals, or why they cannot be read. */
async function placesOf(sql: Sql, request: TrainingRequest): Promise<PlaceReleases[] | string> {
  const { reading, series, snapshot, asOf, signals = [] } = request;
  const releases = [snapshot, ...(await snapshotsBefore(sql, request))].map((hash) => openSnapshot(sql, hash));
  const accepted = new Map((await acceptanceOf(sql, request)).map((row) => [fold(row.place), row.accepted]));
  const places = await readOtherPlaces(releases, reading, series, (names) =>
    names.map((name) => accepted.get(fold(name))).find((one) => one !== undefined),
  );
  if (typeof places === 'string' || !places.length) return places;
  for (const signal of signals) {
    // One that has been pruned reads as an empty file.
    const file = await readFeed(openSnapshot(sql, signal.snapshot), signal.request).catch(asProblem);
    if (!(file instanceof EpirefitError)) addSignal(places, file, signal, asOf);
  }
  return places;
}

/** Trains on a snapshot's places and stores the model, unless another worker has. */
export function train(database: Database, request: TrainingRequest): Promise<void> {
  return saveTrainingOnce(database, request, async (sql) =>
    (await isSnapshotKept(sql, request.snapshot))
      ? trainingStep(request.series, await placesOf(sql, request), toDay(today('UTC')), request.asOf, request.settings)
      : untrained('That release has been pruned.'),
  );
}
