import { range, sum } from '../src/base/numbers.js';
import { type Course, inMonths, inWeeks } from './course.js';
import { withEras } from './eras.js';
import { type Example, exampleAt } from './examples.js';
import type { Random } from './random.js';
import type { Panel, Source } from './real.js';
import { compartments } from './simulators/compartments.js';
import { endemic } from './simulators/endemic.js';
import { outbreak } from './simulators/outbreak.js';
import { recurrent } from './simulators/recurrent.js';
import { waves } from './simulators/waves.js';
import { type HeldOut, variantOf } from './variants.js';

/** So many examples are cut from each course, since making one costs as much as several of them. */
const CUTS = 8;

type Part = [share: number, make: () => Course];

function partsOf(random: Random, sources: Partial<Record<Source, Panel[]>>, heldOut: HeldOut): Part[] {
  const real = (share: number, source: Source, convert = (course: Course): Course => course): Part[] => {
    const panels = sources[source];
    return panels ? [[share, () => withEras(random, convert(variantOf(random, random.pick(panels), heldOut)))]] : [];
  };
  const sometimesWeekly = (course: Course): Course => (random.chance(0.4) ? inWeeks(course) : course);
  return [
    [16, () => endemic(random, 'week')],
    [14, () => endemic(random, 'month')],
    [11, () => withEras(random, recurrent(random))],
    [2, () => withEras(random, inMonths(recurrent(random)))],
    [5, () => endemic(random, 'day')],
    [2, () => recurrent(random, true)],
    [6, () => sometimesWeekly(waves(random))],
    [18, () => sometimesWeekly(outbreak(random))],
    [1, () => sometimesWeekly(compartments(random))],
    ...real(12, 'notified'),
    ...real(4, 'notified', inMonths),
    ...real(7, 'outpatients'),
    ...real(2, 'dengue'),
    ...real(12, 'hubs'),
    ...real(10, 'pandemic', (course) => (random.chance(0.25) ? inWeeks(course) : course)),
  ];
}

/** Examples without end, from the simulators and from whichever real sources are given. */
export function* examplesOf(
  random: Random,
  sources: Partial<Record<Source, Panel[]>>,
  heldOut: HeldOut,
): Generator<Example, never> {
  const parts = partsOf(random, sources, heldOut);
  const shares = parts.map(([share]) => share);
  const bounds = shares.map((_, i) => sum(shares, 0, i) / sum(shares));
  for (;;) {
    const draw = random.unit();
    const course = parts[bounds.findIndex((bound) => draw <= bound)][1]();
    const [first, last] = course.origins;
    for (const _ of range(1, CUTS)) {
      const example = exampleAt(random, course, random.integer(first, Math.min(last, course.counts.length - 2)));
      if (example) yield example;
    }
  }
}
