import { openFile } from '../src/input/feeds/fetch.js';
import { readFeed } from '../src/input/feeds/read.js';
import { seconds } from './measure.js';

// Reads one place from a file, in a process of its own. Prints the seconds and the peak memory in MB.
const [source, place] = [process.argv[2], 'Simulated 7'];
const time = await seconds(async () =>
  (await readFeed(openFile(source), { source, places: [place] })).select({ place }),
);
process.stdout.write(`${time} ${process.resourceUsage().maxRSS / 1000}\n`);
