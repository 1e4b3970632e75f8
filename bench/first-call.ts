import { fitAllStages } from '../src/core/past/stages.js';
import { parseRegion } from '../src/core/region/schema.js';
import { inputOfCounts, lastDataDay } from '../src/core/run/start.js';
import type { Draft } from '../src/input/regions/files.js';
import { draftOf, overridden } from '../src/input/regions/resolve.js';
import { readNewest } from '../src/input/regions/source.js';
import { seconds } from './measure.js';

// Prints the seconds that the São Paulo staged fit takes in a new process, before V8 has compiled it.
const region = parseRegion(overridden((await draftOf('sao-paulo')) as Draft, { data: process.argv[2] }));
const { observations } = await readNewest(region);
process.stdout.write(
  `${await seconds(() => fitAllStages(inputOfCounts(region, observations, lastDataDay(observations))))}\n`,
);
