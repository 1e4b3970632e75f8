import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { toDate, toDay } from '../../src/base/dates.js';
import { dot } from '../../src/base/numbers.js';
import { packagePath } from '../../src/base/package.js';
import { WeeklyTarget } from '../../src/core/models/percolation/stages.js';
import { parseRegion } from '../../src/core/region/schema.js';
import { icuCheck } from '../../src/evaluation/papers/icu-check.js';
import { allFigures, asMarkdown } from '../../src/evaluation/papers/index.js';
import { percolationFits, sindromeFits } from '../../src/evaluation/papers/other-papers.js';
import { readSettings } from '../../src/input/regions/files.js';
import { anchored } from '../../src/input/regions/resolve.js';
import { readNewest } from '../../src/input/regions/source.js';
import { parseCsv } from '../support/cli.js';
import { gap, real, realText, withRealData } from '../support/files.js';

function expectHeld({ ours, published, tolerance, isDay, figure }) {
  expect(isDay || published === 0 ? Math.abs(ours - published) : gap(ours, published), figure).toBeLessThanOrEqual(
    tolerance,
  );
}

const simulated = await allFigures(undefined, () => undefined);

it.each(simulated.filter(({ tolerance }) => tolerance !== null))('$paper: $figure', expectHeld);

it('has the simulated figures in the docs as they are', () => {
  const page = readFileSync(packagePath('docs/papers.md'), 'utf8');
  for (const line of asMarkdown(simulated).split('\n')) expect(page).toContain(line);
});

withRealData('on the real files', () => {
  it('fits SINDROME to at least 169 regions, and names each one left out', { timeout: 420_000 }, async () => {
    const [converged, error, , ...failures] = await sindromeFits(real());
    expect(converged.ours).toBeGreaterThanOrEqual(169);
    expect(error.ours).toBeLessThan(10);
    expect(converged.ours + failures.reduce((sum, { ours }) => sum + ours, 0)).toBe(210 + 27);
  });

  it("has the percolation paper's RSS and, at its start date, its parameters; a free start fits better", async () => {
    const figures = await percolationFits(real());
    const held = figures.filter(({ tolerance }) => tolerance !== null);
    expect(held).toHaveLength(5);
    held.forEach(expectHeld);
    expect(figures.find(({ figure }) => figure === 'RSS, start free').ours).toBeLessThan(0.001);
  });

  it("has the authors' RSS within 5% at the start dates that they saved, but for two known misses", async () => {
    const region = parseRegion(
      await anchored(
        await readSettings(packagePath('examples/papers/sao-paulo-city-percolation.yaml')),
        real('percolation'),
      ),
    );
    const target = new WeeklyTarget(region, {
      counts: (await readNewest(region)).observations,
      start: toDay(region.start),
      asOf: toDay('2020-08-31'),
    });
    const rows = parseCsv(realText('percolation/published_fit_by_start_date.csv'));
    const misses = rows.flatMap((row) => {
      const residuals = target.residuals(
        'percolation',
        { infectionChance: Number(row.p), threshold: Number(row.perc_threshold), steepness: Number(row.home_steep) },
        Number(row.startdate),
      );
      const off = gap(dot(residuals, residuals), Number(row.residuo));
      return off < 0.05 ? [] : `${toDate(Number(row.startdate))}: ${Math.round(100 * off)}%`;
    });
    expect([rows.length, misses]).toEqual([16, ['2020-01-31: 6%', '2020-02-02: 6%']]);
  });

  it("has São Paulo's beds within 10% a week ahead from their counts, and intervals that hold without them", async () => {
    const figures = await icuCheck(real());
    for (const { figure, ours, note } of figures) {
      if (figure.includes('counted, 7')) expect(ours).toBeLessThan(10);
      expect(Number(/covers (\d+)%/.exec(note)[1]), figure).toBeGreaterThanOrEqual(88);
    }
    expect(figures).toHaveLength(8);
  });
});
