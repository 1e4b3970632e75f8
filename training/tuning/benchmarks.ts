import { join } from 'node:path';
import { asRefusal, EpirefitError } from '../../src/base/errors.js';
import type { Unit } from '../../src/core/series/units.js';
import { weekOutcome } from '../../src/core/series/weeks.js';
import { Archive } from '../../src/evaluation/backtest/archive.js';
import { readLocations } from '../../src/evaluation/backtest/backtest.js';
import { Replay } from '../../src/evaluation/backtest/replay.js';
import { mondaysBetween, readRounds } from '../../src/evaluation/backtest/rounds.js';
import type { Random } from '../random.js';
import type { HeldOut } from '../variants.js';
import { daysAmong, type Round, type Size, someOf, type Trial } from './trials.js';

/** The hubs' benchmarks by their folders, with their pathogens and units. Most of the tuned numbers were chosen on them. */
export const BENCHMARKS: Readonly<Record<string, [pathogen: string, unit?: Unit]>> = {
  'weekly/us-flu-2022-23': ['influenza'],
  'weekly/us-flu-2023-24': ['influenza'],
  'weekly/us-flu-2024-25': ['influenza'],
  'weekly/us-covid-2024-25': ['covid-19'],
  'weekly/eu-covid-2024-25': ['covid-19'],
  'weekly/us-covid-ed-2025': ['covid-19', 'proportion'],
  'weekly/eu-ili-2024-25': ['influenza', 'per-100k'],
  'weekly/de-sari-2024-25': ['influenza'],
  hub: ['covid-19'],
};

/** Reads a benchmark, and gives a way to its rounds on the data as they then stood. */
export async function readBenchmark(
  data: string,
  folder: string,
): Promise<(random: Random, heldOut: HeldOut, size: Size) => Round[]> {
  const [pathogen, unit] = BENCHMARKS[folder];
  const file = (name: string): string => join(data, folder, name);
  const archive = await Archive.read(file('truth_vintages.csv.gz'), unit);
  const locations = [...(await readLocations(file('locations.csv'), pathogen, unit))];
  const all = folder === 'hub' ? mondaysBetween('2021-03-08', '2023-02-06') : await readRounds(file('rounds.csv'));
  return (random, heldOut, [rounds, count]) =>
    daysAmong(
      random,
      all.map(({ day }) => day),
      heldOut,
      rounds,
    ).map((day) => {
      const places = someOf(random, locations, count);
      return async () => {
        const [replay, trials] = [new Replay(archive), [] as Trial[]];
        for (const [location, region] of places) {
          const run = await replay.runOf(location, region, day).catch(asRefusal);
          if (run && !(run instanceof EpirefitError))
            trials.push({ run, outcome: (flow, end) => weekOutcome(archive.final(location, flow), end) ?? NaN });
        }
        return trials;
      };
    });
}
