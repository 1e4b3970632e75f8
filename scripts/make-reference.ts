import { writeFileSync } from 'node:fs';
import { withOwnServices } from '../bench/services.js';
import { packagePath } from '../src/base/package.js';
import { reference } from './reference.js';

// Writes docs/reference.md: node dist/scripts/make-reference.js

await withOwnServices(async (services) =>
  writeFileSync(packagePath('docs/reference.md'), await reference(await services.database())),
);
