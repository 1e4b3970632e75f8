import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { fit } from '../../src/fit.js';
import { cli } from '../support/cli.js';
import { write } from '../support/files.js';
import { useStack } from '../support/stack.js';

const stack = useStack();

it('stores no estimate that a mistyped population gives, and says why', async () => {
  const feed = readFileSync(packagePath('examples/tutorial/simulated-admissions.csv'), 'utf8');
  const local = await fit(await stack.add('mistyped', feed, { pathogen: 'influenza', population: 30_000 }));
  await stack.client.run('mistyped');
  const rows = await stack.sql(`select stage, parameter, warnings from latest_parameters where parameter is not null`);
  expect(rows.map(({ stage, parameter }) => `${stage} ${parameter}`).sort()).toEqual(
    local.stages.flatMap(({ stage, estimates }) => estimates.map(({ parameter }) => `${stage} ${parameter}`)).sort(),
  );
  expect(rows.filter(({ stage }) => stage === 'beta')).toEqual([
    { stage: 'beta', parameter: 'seasonR', warnings: [expect.stringContaining('beta and r0 are withheld')] },
  ]);
});

it("refuses a group's capacity unless its feed counts those beds", async () => {
  const [feed, places] = ['admissions', 'places'].map((name) => packagePath(`examples/demo/simulated-${name}.csv`));
  const add = (beds) =>
    cli(['region', 'add', write('group.json', JSON.stringify({ id: 'g', pathogen: 'influenza', feed, places, beds }))]);
  expect((await add({ wardCapacity: 50 })).stderr).toContain('Add "beds.icuShare" and "beds.wardDays"');
  expect((await add({ icuCapacity: 50 })).stderr).not.toContain('is not enough');
  expect(await stack.client.status('g-simulated-country')).toHaveLength(1);
});
