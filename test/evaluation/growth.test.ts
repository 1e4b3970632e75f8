import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { mean, range } from '../../src/base/numbers.js';
import { RunContext } from '../../src/core/data/context.js';
import { growthOf, whyNoTrend } from '../../src/core/present/rt/present.js';
import { startOfRun } from '../../src/core/run/start.js';
import { noObservations } from '../../src/core/series/counts.js';
import { weekOutcome } from '../../src/core/series/weeks.js';
import { Archive } from '../../src/evaluation/backtest/archive.js';
import { readLocations } from '../../src/evaluation/backtest/backtest.js';
import { Replay } from '../../src/evaluation/backtest/replay.js';
import { readRounds } from '../../src/evaluation/backtest/rounds.js';
import { holidaysOf } from '../../src/input/regions/holidays.js';
import { real, withRealData } from '../support/files.js';

/** Whether the 95% interval holds the final counts' mean growth from the week before to the week after, where a week has 30. */
function holds(context, final) {
  if (whyNoTrend(context)) return [];
  const { present, series } = growthOf(context);
  const [before, now, after] = [-7, 0, 7].map((days) => weekOutcome(final, series.lastReport + days));
  if (!(now >= 30 && before > 0 && after > 0)) return [];
  return [Number(Math.abs(present.mean - Math.log(after / before) / 14) < 1.96 * present.sd)];
}

function expectCovered(held, least) {
  expect(held.length).toBeGreaterThan(300);
  expect(mean(held)).toBeGreaterThan(least);
  expect(mean(held)).toBeLessThan(0.99);
}

withRealData("Rt's interval", () => {
  it("holds the growth of FluSight's admissions in every third round of 2024-25", async () => {
    const file = (name) => real(`weekly/us-flu-2024-25/${name}`);
    const archive = await Archive.read(file('truth_vintages.csv.gz'));
    const [replay, locations] = [new Replay(archive), await readLocations(file('locations.csv'), 'influenza')];
    const held = [];
    for (const { day } of (await readRounds(file('rounds.csv'))).filter((_, i) => i % 3 === 0))
      for (const [location, region] of locations) {
        const run = await replay.runOf(location, region, day);
        if (run) held.push(...holds(run.context, archive.final(location, 'admissions')));
      }
    expectCovered(held, 0.95);
  });

  it("holds the growth of Europe's final daily cases from October 2021", async () => {
    const archive = await Archive.read(real('hub/truth_vintages.csv.gz'));
    const held = [];
    for (const [location, region] of await readLocations(real('hub/locations.csv'), 'covid-19')) {
      const observations = { ...noObservations(), cases: archive.final(location, 'cases') };
      const known = { observations, history: {}, warnings: [], ...(await holidaysOf(region, observations)) };
      for (const step of range(0, 105)) {
        const { input } = startOfRun(region, known, toDate(toDay('2021-10-02') + 4 * step));
        held.push(...holds(new RunContext(input), observations.cases));
      }
    }
    expectCovered(held, 0.92);
  });
});
