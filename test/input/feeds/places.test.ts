import { expect, it } from 'vitest';
import { open } from './support.js';

const states = `date,state,fips,cases,deaths\n${['Texas,48', 'Ohio,39', 'New York,36', 'California,06'].map((state) => `2021-01-01,${state},10,1\n`).join('')}`;
const select = async (fallback) => (await open(states)).select({ fallback });

it.each([
  ['Texs', 'Texas'],
  ['Tesax', 'Texas'],
  ['Oho', 'Ohio'],
  ['Calif', 'California'],
  ['New York City', 'New York'],
])('does not give a region called %s the whole country', (name, meant) =>
  expect(select(name)).rejects.toThrow(`Did you mean "${meant}"?`),
);

it.each(['US', 'USA', 'United States'])('gives %s the total, and says so', async (name) =>
  expect(await select(name)).toMatchObject({
    observations: { cases: [{ value: 40 }] },
    warnings: [{ kind: 'assumed' }],
  }),
);
