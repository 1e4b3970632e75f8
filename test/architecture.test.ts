import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { packagePath } from '../src/base/package.js';

/** From the top down. Each part may import from those below it. */
const LAYERS = [
  ['src/cli/', 'src/web/', 'src/index.ts', 'src/client.ts', 'src/fit.ts'],
  ['workflows/', 'activities/'],
  ['src/runtime/'],
  ['src/store/'],
  ['src/evaluation/'],
  ['src/input/'],
  ['src/core/'],
  ['src/base/'],
];

const text = (file) => readFileSync(packagePath(file), 'utf8');
const files = ['src', 'workflows', 'activities'].flatMap((folder) =>
  readdirSync(packagePath(folder), { recursive: true }).flatMap((file) =>
    file.endsWith('.ts') ? join(folder, file) : [],
  ),
);
const imports = files.flatMap((from) =>
  [...text(from).matchAll(/(?: from |import\()'([^']+)'/g)].map(([, name]) => ({
    from,
    to: name.startsWith('.') ? join(dirname(from), name).replace(/\.js$/, '.ts') : name,
  })),
);
const layerOf = (file) => LAYERS.findIndex((parts) => parts.some((part) => file.startsWith(part)));
const folders = (folder) =>
  readdirSync(packagePath(folder), { withFileTypes: true }).flatMap((one) =>
    one.isDirectory() ? `${folder}${one.name}/` : [],
  );

it('imports only downward, but for the worker, which assembles the activities', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.filter(({ from, to }) => layerOf(to) >= 0 && layerOf(to) < layerOf(from))).toEqual([
    { from: 'src/runtime/worker.ts', to: 'activities/index.ts' },
  ]);
});

/** The imports that lie on a circle, or between two. */
function circling(edges) {
  let left = edges.filter(({ from, to }) => from !== to);
  for (let count = Infinity; left.length < count; ) {
    count = left.length;
    const [importing, imported] = ['from', 'to'].map((end) => new Set(left.map((edge) => edge[end])));
    left = left.filter(({ from, to }) => importing.has(to) && imported.has(from));
  }
  return [...new Set(left.map(({ from, to }) => `${from} > ${to}`))];
}

const inCore = imports.filter(({ from, to }) => from.startsWith('src/core/') && to.startsWith('src/core/'));

it('has no circle among the files or the folders of the core, types included', () => {
  expect(circling([...inCore, { from: 'src/core/series/counts.ts', to: 'src/core/run/refit.ts' }])).not.toEqual([]);
  expect(circling(inCore)).toEqual([]);
  expect(circling(inCore.map(({ from, to }) => ({ from: dirname(from), to: dirname(to) })))).toEqual([]);
});

it("imports in the core only from the folders that CONTRIBUTING.md lists below one's own", () => {
  const order = [...text('CONTRIBUTING.md').matchAll(/^\| `src\/core\/([^/`]+)\/`/gm)].map(([, name]) => name);
  const rank = (file) => order.indexOf(file.split('/')[2]);
  expect(inCore.filter(({ from, to }) => rank(to) < rank(from))).toEqual([]);
});

it('keeps the core pure', () => {
  const reached = new Set(files.filter((file) => file.startsWith('src/core/')));
  for (const file of reached) for (const { from, to } of imports) if (from === file) reached.add(to);
  expect([...reached].filter((name) => layerOf(name) < 0).sort()).toEqual([
    'd3-random',
    'fastest-levenshtein',
    'ml-levenberg-marquardt',
    'ml-matrix',
    'node:crypto',
    'zod',
  ]);
  expect(
    [...reached].filter(
      (file) => layerOf(file) >= 0 && /\bprocess\.|Date\.now|new Date\(\)|Math\.random/.test(text(file)),
    ),
  ).toEqual([]);
});

it('has all SQL in the store', () =>
  expect(files.filter((file) => !file.startsWith('src/store/') && /\.rows(<.*>)?\(\s*['`]/.test(text(file)))).toEqual(
    [],
  ));

it("names a model family only in the catalog, in its papers' figures and in the reader of its tables", () => {
  const families = folders('src/core/models/').filter((folder) => !/(dynamics|fit)\/$/.test(folder));
  const intruders = families.flatMap((family) =>
    imports.filter(
      ({ from, to }) => to.startsWith(family) && !from.startsWith(family) && !from.startsWith('src/evaluation/papers/'),
    ),
  );
  expect([...new Set(intruders.map(({ from }) => from))].sort()).toEqual([
    'src/core/models/catalog.ts',
    'src/input/regions/age-tables.ts',
  ]);
});

it('has every folder in the table of CONTRIBUTING.md, and no other', () => {
  const listed = [...text('CONTRIBUTING.md').matchAll(/^\| `((?:src|workflows|activities)\/[^`]*)`/gm)].map(
    ([, path]) => path,
  );
  const loose = files.filter((file) => dirname(file) === 'src');
  const actual = ['workflows/', 'activities/', ...loose, ...['src/', 'src/core/', 'src/input/'].flatMap(folders)];
  expect(listed.sort()).toEqual(actual.sort());
});
