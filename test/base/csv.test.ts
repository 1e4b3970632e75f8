import { expect, it } from 'vitest';
import { toCsv, toExactCsv } from '../../src/base/csv.js';

it('keeps text from running as a formula in a spreadsheet, and numbers as numbers', () => {
  expect(toCsv([{ a: '=1+1', b: -3, c: ' @x', d: 'x,"y"' }])).toBe('a,b,c,d\n"\'=1+1",-3,"\' @x","x,""y"""\n');
});

it('leaves a code that is a negative number as it is, and for a hub every value', () => {
  const rows = [{ a: '-11', b: '-1+1', c: '+65' }];
  expect([toCsv(rows), toExactCsv(rows)]).toEqual([`a,b,c\n-11,"'-1+1","'+65"\n`, 'a,b,c\n-11,-1+1,+65\n']);
});
