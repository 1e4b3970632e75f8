import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import { toCsv } from '../src/base/csv.js';
import { median, range } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import type { RunInput } from '../src/core/data/input.js';
import { RungeKutta } from '../src/core/models/dynamics/integrator.js';
import { valuesOf } from '../src/core/models/fit/stage.js';
import { fitAllStages } from '../src/core/past/stages.js';
import { modelOf } from '../src/core/region/region.js';
import { parseRegion } from '../src/core/region/schema.js';
import { simulate } from '../src/core/region/simulate.js';
import { checkedRefit } from '../src/core/run/refit.js';
import { inputOfCounts, lastDataDay } from '../src/core/run/start.js';
import { cumulative } from '../src/core/series/counts.js';
import type { Draft } from '../src/input/regions/files.js';
import { draftOf, overridden, resolveRegion } from '../src/input/regions/resolve.js';
import { readNewest } from '../src/input/regions/source.js';
import { bestOf, dataFile, inScratch, numbersFrom, report } from './measure.js';

const rival = (name: string): string => packagePath('bench/rivals', name);

/** São Paulo's whole series, as our input and as a file for the rivals. */
function withSaoPaulo(work: (input: RunInput, file: string) => Promise<void>): Promise<void> {
  return inScratch(async (folder) => {
    const region = parseRegion(
      overridden((await draftOf('sao-paulo')) as Draft, { data: dataFile('sao-paulo/sp.csv') }),
    );
    const { observations } = await readNewest(region);
    const deaths = cumulative(observations.deaths);
    const file = join(folder, 'series.csv');
    writeFileSync(
      file,
      toCsv(cumulative(observations.cases).map(({ total }, day) => ({ day, cases: total, deaths: deaths[day].total }))),
    );
    await work(inputOfCounts(region, observations, lastDataDay(observations)), file);
  });
}

export function stagedFit(): Promise<void> {
  return withSaoPaulo(async (input, file) => {
    const { beta, k, epsilon, alphaElder, delta } = valuesOf(fitAllStages(input));
    report(
      'ours, first call',
      1000 * numbersFrom(process.execPath, packagePath('dist/bench/first-call.js'), input.region.feed?.source ?? '')[0],
      'ms',
    );
    const ours = await bestOf(60, () => fitAllStages(input));
    report('ours, warm, with intervals', 1000 * ours, 'ms');
    for (const [name, program, script] of [
      ['SciPy', 'python3', 'staged_fit.py'],
      ['R', 'Rscript', 'staged_fit.R'],
    ]) {
      const runs = range(1, 3).map(() => numbersFrom(program, rival(script), file));
      const theirs = Math.min(...runs.map(([time]) => time));
      report(name, 1000 * theirs, 'ms');
      report(`${name} over ours`, theirs / ours, 'times');
      report(
        `largest gap between its optima and ours`,
        100 *
          Math.max(
            ...[beta, k, epsilon, alphaElder, delta].map((value, i) => Math.abs(runs[0][i + 1] / (value ?? NaN) - 1)),
          ),
        '%',
      );
    }
  });
}

export function dailyRefit(): Promise<void> {
  return withSaoPaulo(async (input, file) => {
    const ours = await bestOf(30, () => checkedRefit(input));
    const [theirs] = numbersFrom('Rscript', rival('epiestim.R'), file);
    report('ours: stages, regimes, tracking, phases and forecast', 1000 * ours, 'ms');
    report('EpiEstim: R alone', 1000 * theirs, 'ms');
    report('ours over EpiEstim', ours / theirs, 'times');
  });
}

export function integrator(): Promise<void> {
  return inScratch(async (folder) => {
    const [runs, days] = [400, 250];
    const region = await resolveRegion('sao-paulo');
    const model = modelOf(region).core({});
    const stepper = new RungeKutta(model);
    const [initial, state] = [model.initialState(), model.initialState()];
    const integrate = (): void => {
      for (let run = 0; run < runs; run++) {
        state.set(initial);
        for (let day = 0; day < days; day++) stepper.advanceDay(state);
      }
    };
    const program = join(folder, 'integrator');
    execFileSync('cc', ['-O2', '-o', program, rival('integrator.c')]);
    const rounds: { ours: number; theirs: number; cases: number }[] = [];
    for (let round = 0; round < 30; round++) {
      const [theirs, cases] = numbersFrom(program, String(runs), String(days));
      rounds.push({ ours: (await bestOf(1, integrate)) / runs, theirs, cases });
    }
    const [ours, theirs] = (['ours', 'theirs'] as const).map((who) => Math.min(...rounds.map((round) => round[who])));
    report('ours', (1e9 * ours) / days, 'ns a step');
    report('C at -O2', (1e9 * theirs) / days, 'ns a step');
    report('ours over C', ours / theirs, 'times');
    report('relative gap between the two results', Math.abs(model.cases(state) / rounds[0].cases - 1));

    // The heap would grow with any allocation; a collection in mid-run would show as a fall, hence the size.
    const growth = range(1, 9).map(() => {
      const before = getHeapStatistics().used_heap_size;
      integrate();
      return Math.abs(getHeapStatistics().used_heap_size - before);
    });
    report('heap growth', median(growth) / (runs * days), 'bytes a step');
    const exact = numbersFrom('python3', rival('staged_fit.py'));
    report(
      'largest relative error in cases over 250 days, against DOP853 at 1e-12',
      Math.max(...simulate(region, days).map((day, i) => Math.abs(day.cases_cumulative / exact[i] - 1))),
    );
  });
}
