import type { Region } from '../region/schema.js';
import type { RegionModel } from './entry.js';
import { percolation } from './percolation/percolation.js';
import { sindrome } from './sindrome/sindrome.js';
import { isolationRelease } from './two-ages/isolation-release.js';
import { youngElder } from './two-ages/young-elder.js';

/** The model that a region chooses, bound to its settings. */
export function modelOf(region: Region): RegionModel {
  switch (region.model) {
    case 'young-elder':
      return youngElder(region);
    case 'isolation-release':
      return isolationRelease(region);
    case 'sindrome':
      return sindrome(region);
    case 'percolation':
      return percolation(region);
  }
}
