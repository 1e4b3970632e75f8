import { createReadStream } from 'node:fs';
import { today } from '../src/base/clock.js';
import { toDay } from '../src/base/dates.js';
import { trainingStep } from '../src/core/run/training.js';
import { readOtherPlaces } from '../src/input/feeds/other-places.js';

// Trains on a feed's releases, newest first, and prints the places that it learnt from, its seconds and its peak megabytes.

const releases = process.argv.slice(2).map((file) => () => createReadStream(file));
const places = await readOtherPlaces(releases, { source: 'admissions.csv', options: {} }, 'admissions');
const { model } = trainingStep('admissions', places, toDay(today('UTC')));
process.stdout.write(`${model?.places} ${process.uptime()} ${process.resourceUsage().maxRSS / 1000}\n`);
