// Every model that a region may choose. To add one, export its ModelEntry here.
export { percolation } from './percolation/percolation.js';
export { sindrome } from './sindrome/sindrome.js';
export { isolationRelease } from './two-ages/isolation-release.js';
export { youngElder } from './two-ages/young-elder.js';
