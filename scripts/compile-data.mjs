// The first part of `npm run build`. The core reads no files, so it gets pathogens/*.yaml and the network's weights as modules.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { parse } from 'yaml';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
const write = (path, source, code) =>
  writeFileSync(
    new URL(`../src/core/${path}.generated.ts`, import.meta.url),
    `// Written by the build from ${source}.\n${code};\n`,
  );

const library = readdirSync(new URL('../pathogens/', import.meta.url))
  .filter((file) => file.endsWith('.yaml'))
  .sort()
  .map((file) => [file.replace(/\.yaml$/, ''), parse(read(`pathogens/${file}`))]);

write(
  'settings/pathogen-library',
  'pathogens/',
  `export const LIBRARY = ${JSON.stringify(Object.fromEntries(library), null, 2)}`,
);
write(
  'future/members/pretrained/weights',
  'weights/',
  `export const WEIGHTS = ${read('weights/pretrained.json').trim()}`,
);
