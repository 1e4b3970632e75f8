import type { Day } from '../src/base/dates.js';
import { mean } from '../src/base/numbers.js';
import { YEAR } from '../src/core/future/members/pretrained/history.js';
import { stepsAfter, stepsBetween } from '../src/core/series/step.js';
import { type Course, endOf } from './course.js';
import type { Random } from './random.js';
import type { Panel } from './real.js';

/** Days from one to another, whose counts are left out of the training so that they can score it. */
export type HeldOut = readonly (readonly [from: Day, to: Day])[];

/** One place of a panel, or the sum of several. */
function countsOf(random: Random, { places, step }: Panel, place: string): Float64Array {
  const own = places.get(place) as Float64Array;
  if (step === 'day' || !random.chance(0.25)) return own;
  const share = random.unit();
  const parts = [own, ...[...places.values()].filter((one) => one !== own && random.chance(share))];
  const [first, last] = [own.findIndex((count) => count >= 0), own.findLastIndex((count) => count >= 0)];
  const whole = parts.filter((one) => one === own || !one.subarray(first, last + 1).includes(NaN));
  return own.map((_, i) => whole.reduce((total, one) => total + one[i], 0));
}

/**
 * A real series as it might have been (data augmentation): in a smaller place, with higher or lower waves, or in the other
 * hemisphere. That keeps the network from learning the few real seasons by heart.
 */
export function variantOf(random: Random, panel: Panel, heldOut: HeldOut): Course {
  const { step, generationDays } = panel;
  const place = random.pick([...panel.places.keys()]);
  const real = countsOf(random, panel, place);
  const usual = mean(real.filter((count) => count >= 0));
  const power = usual > 30 && random.chance(0.6) ? random.logNormal(1, 0.15) : 1;
  const kept = random.chance(0.3) ? random.logUniform(Math.min(0.3 / usual, 0.5), 1) ** 0.6 : 1;
  const counts = real.map((count) => {
    const varied = power === 1 ? count : Math.round(usual * (count / usual) ** power);
    return kept < 1 && varied > 0 ? random.binomial(varied, kept) : varied;
  });
  const leading =
    panel.leads.length && random.chance(step === 'day' ? 0.85 : 0.25) ? random.pick(panel.leads) : undefined;
  const lead = leading?.places.get(place);
  const offset = leading ? stepsBetween(step, leading.firstEnd, panel.firstEnd) : 0;
  // The pandemic's three years have too few New Years to show what the calendar does.
  const shift =
    step === 'day'
      ? 7 * random.integer(0, 51) * Number(random.chance(0.75))
      : Math.round(YEAR[step] / 2) * Number(random.chance(0.2));
  return {
    step,
    firstEnd: stepsAfter(step, panel.firstEnd, shift),
    counts,
    origins: [
      Math.max(
        real.findIndex((count) => count > 0),
        0,
      ),
      real.findLastIndex((count) => count >= 0) - 1,
    ],
    generationDays,
    others: random.chance(0.55) ? panel.others?.map((level) => power * level) : undefined,
    lead: lead && real.map((_, i) => lead[i + offset] ?? NaN),
    isHeldOut(position) {
      const day = endOf(panel, position);
      return heldOut.some(([from, to]) => day >= from && day <= to);
    },
  };
}
