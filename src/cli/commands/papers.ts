import type { Command } from 'commander';
import { command, type FormatFlag, formatOption } from '../options.js';
import { print, printRows, say } from '../output.js';

export function addPapersCommand(program: Command): void {
  command(
    program,
    'papers',
    "Set each source paper's figures beside ours",
    'papers',
    'papers --data-dir data --markdown',
  )
    .option('--data-dir <folder>', 'also run the fits, on the real files that docs/papers.md lists')
    .option('--markdown', 'print the tables of docs/papers.md')
    .addOption(formatOption())
    .action(async ({ dataDir, markdown, format }: FormatFlag & { dataDir?: string; markdown?: boolean }) => {
      const { allFigures, asMarkdown, asRow } = await import('../../evaluation/papers/index.js');
      const figures = await allFigures(dataDir, say);
      if (markdown) print(asMarkdown(figures));
      else
        printRows(format, figures.map(asRow), {
          columns: ['paper', 'figure', 'published', 'ours', 'difference', 'note'],
        });
    });
}
