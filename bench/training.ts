import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toDate, toDay } from '../src/base/dates.js';
import { range } from '../src/base/numbers.js';
import { packagePath } from '../src/base/package.js';
import { firstReported, simulateSeasons } from '../src/evaluation/simulated.js';
import { inScratch, report } from './measure.js';

const [PLACES, WEEKS, RELEASES] = [5570, 156, 30];

/** The memory that training takes, in a 512 MB heap, as a weekly feed of very many places goes through a season. */
export function training(): Promise<void> {
  return inScratch(async (folder) => {
    const lastDay = toDay('2024-05-04');
    const populations = range(1, PLACES).map((rank) => 1e7 / rank ** 0.8);
    const places = simulateSeasons({ seed: 1, lastDay, weeks: WEEKS, populations });
    const files = range(0, RELEASES - 1).map((back) => {
      const rows = places.map((counts, place) =>
        firstReported(counts, lastDay - 7 * back)
          .map(({ day, value }) => `${toDate(day)},P${place},${value}\n`)
          .join(''),
      );
      const file = join(folder, `${back}.csv`);
      writeFileSync(file, `date,place,new_admissions\n${rows.join('')}`);
      return file;
    });
    const peaks = [1, 9, RELEASES].map((releases) => {
      const flags = ['--max-old-space-size=512', '--heap-growing-percent=30', packagePath('dist/bench/train-one.js')];
      const printed = execFileSync(process.execPath, [...flags, ...files.slice(0, releases)], { encoding: 'utf8' });
      const [sampled, time, megabytes] = printed.split(' ').map(Number);
      report(`${releases} release(s), of which ${sampled} places are learnt from`, time, 's');
      report('  peak memory', megabytes, 'MB');
      return megabytes;
    });
    report("a season's memory over one release's", peaks[2] / peaks[0], 'times');
  });
}
