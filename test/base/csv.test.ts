import { expect, it } from 'vitest';
import { toCsv } from '../../src/base/csv.js';

it('keeps text from running as a formula in a spreadsheet, and numbers as numbers', () => {
  expect(toCsv([{ a: '=1+1', b: -3, c: ' @x', d: 'x,"y"' }])).toBe('a,b,c,d\n"\'=1+1",-3,"\' @x","x,""y"""\n');
});
