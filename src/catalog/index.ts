import type { Region } from '../regions/schema.js';
import type { RegionModel } from './entry.js';
import { youngElder } from './young-elder.js';

/** The model that a region chooses, bound to its settings. */
export function modelOf(region: Region): RegionModel {
  switch (region.model) {
    case 'young-elder':
      return youngElder(region);
  }
}
