import { monthEnd, monthOf } from '../../src/base/dates.js';
import { mean, range } from '../../src/base/numbers.js';
import { type TimeStep, USUAL_DAYS } from '../../src/core/series/step.js';
import { type Course, endOf } from '../course.js';
import type { Random } from '../random.js';
import { anyDay, byTheDay, reported, YEAR_DAYS } from './reporting.js';

/** A season of any sharpness, with one peak or two, by the share of the year. Its mean is 0, and its range about 2. */
function seasonShape(random: Random): (time: number) => number {
  const peaks = range(0, Number(random.chance(0.35))).map((i) => ({
    at: random.unit(),
    sharpness: random.logUniform(0.2, 5),
    skew: random.uniform(-0.5, 0.5),
    height: i ? random.uniform(-0.5, 1) : 1,
  }));
  const table = range(0, 103).map((i) => {
    let total = 0;
    for (const { at, sharpness, skew, height } of peaks) {
      const angle = 2 * Math.PI * (i / 104 - at);
      total +=
        (2 * height * Math.exp(sharpness * (Math.cos(angle + skew * Math.cos(angle)) - 1))) /
        (1 - Math.exp(-2 * sharpness));
    }
    return total;
  });
  const centre = mean(table);
  return (time) => table[Math.floor(104 * (time - Math.floor(time)))] - centre;
}

/** Adds to `logs` what happens now and then: an outbreak, restrictions that fade, or a new case definition. */
function addEvents(random: Random, logs: Float64Array, perYear: number, size: number): void {
  for (let left = random.poisson((random.logNormal(0.25, 0.8) * logs.length) / perYear); left > 0; left--) {
    const start = random.uniform(0, logs.length);
    const kind = random.unit();
    const rise = perYear * (kind < 0.5 ? random.logUniform(0.02, 0.6) : random.logUniform(0.01, 0.12));
    const fall =
      kind < 0.5 ? rise * random.logNormal(1.2, 0.5) : perYear * (kind < 0.8 ? random.logUniform(0.1, 2) : 100);
    const height = size * random.logNormal(0.7, 0.6) * (kind < 0.5 || (kind > 0.8 && random.chance(0.5)) ? 1 : -1);
    for (let i = Math.ceil(start); i < logs.length; i++) {
      const since = i - start;
      logs[i] +=
        Math.min(height, 5) *
        (since < rise ? Math.sin((Math.PI * since) / rise / 2) ** 2 : Math.exp(-(((since - rise) / fall) ** 1.3)));
    }
  }
}

/** A notifiable disease, from a case in years to millions: a structural time series (Harvey, 1989) whose parts are drawn anew. */
export function endemic(random: Random, reportedBy: TimeStep): Course {
  const step = reportedBy === 'month' ? 'month' : 'week';
  const perYear = YEAR_DAYS / USUAL_DAYS[step];
  const length = Math.round(perYear * (step === 'week' ? 8.5 : 14));
  const frame: Pick<Course, 'step' | 'firstEnd'> = {
    step,
    firstEnd: step === 'week' ? anyDay(random) : monthEnd(monthOf(anyDay(random))),
  };
  const unrest = random.logNormal(random.chance(reportedBy === 'day' ? 0.4 : 0.12) ? 0.1 : 0.9, 0.75);
  const amplitude = random.chance(0.88) ? Math.min(random.logNormal(0.42 * unrest ** 0.8, 0.8), 3) : 0;
  const [shape, cycle, cycleYears] = [seasonShape(random), seasonShape(random), random.pick([2, 2, 3, 4.5])];
  const cycling = random.chance(0.15) ? random.logNormal(0.3 * unrest, 0.5) : 0;
  const wander = (sd: number, fewest: number, most: number): Float64Array =>
    random.wander(length, random.logNormal(sd, 0.7), perYear * random.logUniform(fewest, most));
  const [timing, height] = [wander(0.008 * unrest, 1, 3), wander(0.12 * unrest, 0.7, 3)];
  const [trend, growth] = [wander(0.12 * Math.sqrt(unrest), 1, 10), wander(0.5 * unrest, 0.03, 0.25)];
  const [slow, fast] = [wander(0.1 * unrest, 0.3, 2), wander(0.05 * unrest, 0.02, 0.2)];
  const quirk = random.logNormal(step === 'month' ? 0.04 : 0.01, 0.8);
  const quirks = range(0, 52).map(() => quirk * random.normal());
  const kept = Math.exp(-1 / (perYear * random.logUniform(0.15, 2)));
  const logs = new Float64Array(length);
  for (let i = 0, drift = 0, wave = 0; i < length; i++) {
    const time = (endOf(frame, i) - USUAL_DAYS[step] / 2) / YEAR_DAYS;
    drift += trend[i] / perYear;
    wave = kept * wave + growth[i] / perYear;
    const season =
      amplitude * Math.exp(Math.min(height[i], 0.6)) * shape(time + timing[i]) + cycling * cycle(time / cycleYears);
    logs[i] = season + drift + wave + slow[i] + fast[i] + quirks[Math.floor((time % 1) * perYear)];
  }
  addEvents(random, logs, perYear, Math.sqrt(unrest));
  const size =
    (random.chance(0.15) ? random.uniform(-4, 1) : random.uniform(0.5, step === 'week' ? 9.5 : 11.5)) - mean(logs);
  const counts = logs.map(
    (log, i) => (Math.exp(log + size) * (endOf(frame, i) - endOf(frame, i - 1))) / USUAL_DAYS[step],
  );
  const generationDays = random.chance(reportedBy === 'day' ? 0.8 : 0.3) ? random.logUniform(2.5, 25) : undefined;
  const origins: Course['origins'] = [Math.round(perYear * 3), length - 5];
  const [course, noise] = [
    { step, firstEnd: frame.firstEnd, counts, origins, generationDays } as const,
    random.logNormal(0.06 * Math.sqrt(unrest), 0.7),
  ];
  return reportedBy === 'day' ? reported(random, byTheDay(course), 2 * noise) : reported(random, course, noise);
}
