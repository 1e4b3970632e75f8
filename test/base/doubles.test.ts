import { expect, it } from 'vitest';
import { doubles, doublesOf } from '../../src/base/doubles.js';

it('gives zeros that no other array shares, across slabs and beyond their size', () => {
  const lengths = [0, 1, 2048, 2049, 2047, 2048, 2048, 7, 20_000, 1500];
  const all = lengths.map((length, i) => {
    const one = doubles(length);
    expect([one.length, one.some(Boolean)]).toEqual([length, false]);
    return one.fill(i + 1);
  });
  expect(all.filter((one, i) => one.some((value) => value !== i + 1))).toEqual([]);
});

it('copies', () => {
  const original = doublesOf([1, 2]);
  doublesOf(original).fill(9);
  expect([...original]).toEqual([1, 2]);
});
