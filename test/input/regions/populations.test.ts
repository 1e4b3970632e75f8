import { expect, it } from 'vitest';
import { everyPlace } from '../../../src/input/regions/every-place.js';
import { Populations } from '../../../src/input/regions/populations.js';
import { real, withRealData, write } from '../../support/files.js';

const table = await Populations.read(
  write(
    'people.csv',
    `uid,code,town,state,country,population
12,,,,Algeria,44000000
268,,,,Georgia,4000000
630,72054,Florida,Puerto Rico,US,11000
840,,,,US,330000000
84012,12.0,,Florida,US,21000000
84013,13,,Georgia,US,10000000
84006,6,,California,US,39000000
84113,13001,Appling,Georgia,US,18000
84106,6001,Alameda,California,US,1600000
`,
  ),
);
const populations = (...places) => places.map(table.forPlaces(places)).map((people) => people?.population);

it('matches by code, in the column that agrees with the names', () =>
  expect(populations(['Florida', '12'], ['Georgia', '13'], ['Calif.', '06'], ['Alameda', '99'])).toEqual([
    21e6,
    10e6,
    39e6,
    undefined,
  ]));

it('takes a place, not the parts that lie in it', () =>
  expect(populations(['california'], ['US'])).toEqual([39e6, 330e6]));

it('refuses namesakes where there is no code, and names their lines', () => {
  expect(() => populations(['Georgia'])).toThrow('2 rows of the populations could be "Georgia": lines 3, 7');
  expect(() => populations(['Florida'])).toThrow('lines 4, 6');
});

withRealData("with JHU's table", () => {
  it("gives every US state its own population, and ECDC's countries theirs", async () => {
    const known = await Populations.read(real('jhu/UID_ISO_FIPS_LookUp_Table.csv'));
    const of = async (feed) =>
      Object.fromEntries(
        (await everyPlace({ feed: real(feed) }, '', known)).regions.map(({ id, population }) => [id, population]),
      );
    const states = await of('nyt/us-states.csv');
    expect([Object.keys(states).length, states]).toMatchObject([
      56,
      { florida: 21_477_737, georgia: 10_617_423, washington: 7_614_893 },
    ]);
    expect(await of('ecdc/casedistribution.2020-09-14.csv')).toMatchObject({
      georgia: 3_989_175,
      'united-states-of-america': 329_466_283,
    });
  });
});
