import { significant } from '../../base/numbers.js';
import type { Figure } from './figure.js';
import { icuCheck } from './icu-check.js';
import { isolationSimulations } from './isolation-papers.js';
import { mainFits, mainSimulations } from './main-paper.js';
import { percolationFits, sindromeFits } from './other-papers.js';

/** The simulations always; the fits where a folder of real data is given. */
export async function allFigures(folder: string | undefined, progress: (message: string) => void): Promise<Figure[]> {
  const figures = [...(await mainSimulations()), ...(await isolationSimulations())];
  if (!folder) {
    progress('The fits need real data: give --data-dir.');
    return figures;
  }
  for (const [name, fits] of Object.entries({
    'São Paulo and Spain': mainFits,
    'ICU beds': icuCheck,
    SINDROME: sindromeFits,
    percolation: percolationFits,
  })) {
    progress(`Fitting: ${name}.`);
    figures.push(...(await fits(folder)));
  }
  return figures;
}

export function asRow({ paper, figure, published, ours, isDay, note }: Figure): Record<string, string | number | null> {
  const signed = (value: number, decimals: number): string =>
    `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(decimals)}`;
  const relative = published ? `${signed(100 * (ours / published - 1), 1)}%` : '';
  return {
    paper,
    figure,
    published,
    ours: significant(ours, 4),
    difference: isDay ? `${signed(ours - (published ?? 0), 0)} d` : relative,
    note,
  };
}

export function asMarkdown(figures: readonly Figure[]): string {
  const cell = (value: string | number | null): string =>
    typeof value === 'number' ? value.toLocaleString('en-US', { maximumSignificantDigits: 6 }) : (value ?? '');
  return [...new Set(figures.map(({ paper }) => paper))]
    .map((paper) => {
      const rows = figures.filter((one) => one.paper === paper).map(asRow);
      const lines = rows.map(
        ({ figure, published, ours, difference, note }) =>
          `| ${[figure, published, ours, difference, note].map(cell).join(' | ')} |`,
      );
      return [
        `### ${paper}`,
        '',
        '| figure | paper | ours | difference | note |',
        '|---|--:|--:|--:|---|',
        ...lines,
      ].join('\n');
    })
    .join('\n\n');
}
