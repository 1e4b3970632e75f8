import { expect, it } from 'vitest';
import { readShapes } from '../../src/input/shapes.js';
import { trendMap } from '../../src/web/pages/map.js';
import { write } from '../support/files.js';

const square = (x, y) => [
  [
    [x, y],
    [x + 1, y],
    [x + 1, y + 1],
    [x, y + 1],
    [x, y],
  ],
];
const read = (features) => readShapes(write('map.geojson', JSON.stringify({ type: 'FeatureCollection', features })));
const region = (name, code) => ({ region: name, name, codes: [code], trend: 'growing', state: 'ok', pathogen: null });

it('draws the regions by the property that names most of them, across the date line, with names as text', async () => {
  const shapes = await read([
    { properties: { rank: 2, fips: 1 }, geometry: { type: 'Polygon', coordinates: square(179, 50) } },
    { properties: { rank: 9, fips: 2 }, geometry: { type: 'MultiPolygon', coordinates: [square(-180, 50)] } },
    { properties: null, geometry: null },
  ]);
  const map = String(
    await trendMap(shapes, [region('<West>', '01'), region('East', '02'), region('Away', '03')], true),
  );
  const lefts = [...map.matchAll(/d="M(\d+) /g)].map(([, x]) => Number(x));
  const width = Number(/viewBox="-1 -1 (\d+)/.exec(map)[1]);
  expect(lefts.map((x) => Math.round((10 * x) / width))).toEqual([0, 5]);
  expect([...map.matchAll(/<title>(.*?):/g)].map(([, name]) => name)).toEqual(['&lt;West&gt;', 'East']);
  expect(map).toContain('Not on the map: Away.');
  expect(trendMap(shapes, [region('Away', '03')], true)).toBeUndefined();
});

it('says what is wrong with a file that is no map', async () => {
  await expect(read([{ geometry: { type: 'Point', coordinates: [0, 0] } }])).rejects.toThrow('has no polygons');
  await expect(readShapes(write('map.json', '{"type":"Topology"}'))).rejects.toThrow('"features" is missing');
});

it('keeps the names of a map whose first feature has none', async () => {
  const feature = (name, x) => ({ properties: { name }, geometry: { type: 'Polygon', coordinates: square(x, 50) } });
  expect(
    String(await trendMap(await read([feature(null, 0), feature('East', 1)]), [region('East', '02')], true)),
  ).toContain('<title>East:');
});
