import { expect, it } from 'vitest';
import { toDay } from '../../src/base/dates.js';
import { mean, range, sum } from '../../src/base/numbers.js';
import { inputsOf } from '../../src/core/future/members/pretrained/inputs.js';
import { networkOf } from '../../src/core/future/members/pretrained/network.js';
import { score } from '../../src/core/statistics/scores.js';
import { BATCH, batchesOf } from '../../training/batches.js';
import { inMonths, inWeeks } from '../../training/course.js';
import { exampleAt, SPAN_WEIGHTS } from '../../training/examples.js';
import { fitted } from '../../training/fit.js';
import { examplesOf } from '../../training/mixture.js';
import { Random } from '../../training/random.js';
import { readSources } from '../../training/real.js';
import { variantOf } from '../../training/variants.js';
import { parseCsv } from '../support/cli.js';
import { real, realText, withRealData } from '../support/files.js';

function simulated(seed, count) {
  const examples = examplesOf(new Random(seed), {}, []);
  return range(1, count).map(() => examples.next().value);
}

it('simulates the same examples from the same seed, of every step', () => {
  const examples = simulated(1, 400);
  expect(simulated(1, 400)).toEqual(examples);
  expect(simulated(2, 1)).not.toEqual(examples.slice(0, 1));
  expect(new Set(examples.map(({ history }) => (history.days ? 'day' : history.period))).size).toBe(3);
  expect(mean(examples.map(({ spans }) => Number(spans[0].outcome >= 0)))).toBeGreaterThan(0.97);
});

it.each(['day', 'week'])('shows an example by the %s nothing that came after its date', (step) => {
  const counts = Float64Array.from(range(1, 400), (i) => 50 + (i % 11));
  const course = { step, firstEnd: 19_000, counts, lead: counts, origins: [0, 399] };
  const changed = counts.map((count, i) => (i > 301 ? 9 * count : count));
  const later = { ...course, lead: changed, counts: changed.with(301, 0) };
  for (const seed of range(1, 20)) {
    const [one, other] = [course, later].map((own) => exampleAt(new Random(seed), own, 300));
    expect(other.history).toEqual(one.history);
    expect(other.spans[1].outcome).toBeGreaterThan(one.spans[1].outcome);
  }
});

it.each([
  ['day', (course) => course],
  ['day', inWeeks],
  ['week', (course) => course],
  ['week', inMonths],
])('learns nothing of the days that are held out, of a series by the %s (%#)', (step, convert) => {
  const [firstEnd, from, to] = ['2020-01-04', '2021-03-10', '2021-09-15'].map(toDay);
  const days = range(0, 299).map((i) => firstEnd + i * (step === 'day' ? 4 : 7));
  const length = step === 'day' ? 1200 : days.length;
  const counts = Float64Array.from(range(0, length - 1), (i) => {
    const day = firstEnd + i * (step === 'day' ? 1 : 7);
    return day >= from && day <= to ? 1e9 : 0;
  });
  const panel = { step, firstEnd, places: new Map([['one', counts]]), leads: [] };
  const random = new Random(1);
  const outcomes = range(1, 300).flatMap(() => {
    const course = convert(variantOf(random, panel, [[from, to]]));
    return (
      exampleAt(random, course, random.integer(1, course.counts.length - 2))?.spans.map(({ outcome }) => outcome) ?? []
    );
  });
  expect(new Set(outcomes)).toEqual(new Set([0, NaN]));
});

it('lowers the loss, which is the score of the networks that it writes', async () => {
  const examples = simulated(3, BATCH);
  let drawn = 0;
  // Each of the batches that are filled together is given the same examples.
  const same = { next: () => ({ value: examples[Math.floor(drawn++ / 16) % BATCH] }) };
  const batch = batchesOf(new Random(1), same).next();
  const losses = [];
  const { networks } = await fitted(new Random(1), { next: () => batch }, 40, (_, loss) => losses.push(loss));
  const scores = networks.map((layers) => {
    const network = networkOf({ networks: [layers] });
    const ofExample = ({ history, spans }) => {
      const quantilesOf = network(history);
      const each = spans.map((span, i) =>
        span.outcome >= 0 ? SPAN_WEIGHTS[i] * score(quantilesOf(span), span.outcome).wisLog : 0,
      );
      return sum(each) / spans.length / Math.sqrt(inputsOf(history).noise + 0.1);
    };
    return (mean(examples.map(ofExample)) * 23) / 24;
  });
  expect(losses.at(-1)).toBeLessThan(0.8 * losses[0]);
  // A forecast is never under zero, which the loss does not know.
  expect(mean(scores) / losses.at(-1)).toBeGreaterThan(0.95);
  expect(mean(scores) / losses.at(-1)).toBeLessThan(1.005);
});

withRealData('the real sources', () => {
  it('hold every series that is marked for training, and none that is marked for scoring', async () => {
    const { notified, outpatients, dengue } = await readSources(real(''));
    const read = [...notified, ...outpatients, ...dengue].flatMap(({ places }) => [...places.keys()]);
    const marked = parseCsv(realText('diseases/series.csv')).flatMap(({ series, use }) =>
      use === 'train' ? series : [],
    );
    expect(read.sort()).toEqual(marked.sort());
  });
});
