import { measureBatch } from './scale.js';

// One batch in a process of its own, so that its memory and its compiled code are no other batch's.

const [feed, asOf, empty] = process.argv.slice(2);
process.stdout.write(`${(await measureBatch(feed, asOf, empty === 'true')).join(' ')}\n`);
