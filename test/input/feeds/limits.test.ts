import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { range } from '../../../src/base/numbers.js';
import { cli } from '../../support/cli.js';
import { write } from '../../support/files.js';

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=128' };
const lines = (count, line) => range(1, count).map(line).join('');
/** Gzip members follow one another, so a large file costs one block's packing. */
const packed = (header, block, times) => Buffer.concat([gzipSync(header), ...Array(times).fill(gzipSync(block))]);

it.each([
  [
    '1.3 GB of rows',
    () => packed('date,new_cases\n', '2021-01-01,1\n'.repeat(1e6), 100),
    'larger than 1024 MB after decompression',
  ],
  ['more rows than fit', () => packed('date,new_cases\n', '2021-01-01,1\n'.repeat(1e6), 20), 'MB of memory'],
  [
    'very long names',
    () => `date,place,new_cases\n${lines(300, (i) => `2021-01-01,${String(i).padEnd(100_000, 'x')},1\n`)}`,
    'MB of memory',
  ],
  [
    'ever new spellings of a date',
    () => `date,new_cases\n${lines(400_000, (i) => `2021-01-01T00:00:00.${i},1\n`)}`,
    'MB of memory',
  ],
])('refuses %s in a small heap, with its cause', async (_, content, cause) =>
  expect(await cli(['read', write('large.csv', content())], SMALL_HEAP)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(`^error: .*${cause}`),
  }),
);
